"""Uvicorn's HTTP protocol, mended in two places at which it loses a request."""

import select

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol


class CarefulProtocol(HttpToolsProtocol):
    """It reads what has come on an idle connection, and the body of a request to upgrade."""

    def timeout_keep_alive_handler(self) -> None:
        """Close an idle connection, unless a request lies in it that a busy loop has yet to see."""
        if not self._has_unread():
            super().timeout_keep_alive_handler()

    def _has_unread(self) -> bool:
        if self.transport.is_closing():
            return False
        watch = select.poll()  # `select.select` fails on a descriptor above 1023.
        watch.register(self.transport.get_extra_info("socket").fileno(), select.POLLIN)
        return bool(watch.poll(0))

    def _should_upgrade(self) -> bool:
        """Whenever the parser thinks so, as it then skips the body. Uvicorn starts no request."""
        return self.parser.get_method() != b"CONNECT"

    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        try:
            self.parser.feed_data(data)
        except httptools.HttpParserError:
            self.logger.warning(message := "Invalid HTTP request received.")
            self.send_400_response(message)
        except httptools.HttpParserUpgrade as upgrade:
            if super()._should_upgrade():
                self.handle_websocket_upgrade()
            elif self._should_upgrade():
                self._decline_upgrade(data[upgrade.args[0] :])

    def _decline_upgrade(self, rest: bytes) -> None:
        """Read the request again without its `Upgrade`, such as the `h2c` of Java's client."""
        version = self.parser.get_http_version().encode()
        lines = [b"%b %b HTTP/%b" % (self.parser.get_method(), self.url, version)]
        lines += [b"%b: %b" % header for header in self.headers if header[0] != b"upgrade"]
        self.parser = httptools.HttpRequestParser(self)
        self.parser.set_dangerous_leniencies(lenient_data_after_close=True)  # As uvicorn does.
        self.data_received(b"\r\n".join([*lines, b"", rest]))
