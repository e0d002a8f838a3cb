"""An OpenID provider on loopback, which checks what a real one would."""

import base64
import hashlib
import json
import secrets
import ssl
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import ec

CLIENT = {"CLIENT_ID": "closeout", "CLIENT_SECRET": "the client's secret: 1+1%"}


class Provider(ThreadingHTTPServer):
    """Whoever comes is taken to be the person in `claims`."""

    def __init__(self, certificates=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"{'https' if certificates else 'http'}://127.0.0.1:{self.server_port}"
        if certificates:
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            tls.load_cert_chain(certificates.certificate, certificates.key)
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.takes, self.described, self.decode, self.refused = "post", {}, unquote_plus, 0
        self.settings = {"ISSUER": self.url, "NAME": "Utopia ID", **CLIENT}
        self.claims, self.granted, self.down = {"sub": "one"}, {}, False
        self.key = ec.generate_private_key(ec.SECP256R1())
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, provider = urlsplit(self.path), self.server
        if provider.down:
            self.answer(503, {})
        elif url.path == "/.well-known/openid-configuration":
            places = {"authorization_endpoint": "in", "token_endpoint": "token", "jwks_uri": "keys"}
            described = {name: f"{provider.url}/{path}" for name, path in places.items()}
            self.answer(200, {"issuer": provider.url, **described, **provider.described})
        elif url.path == "/in":
            asked, code = dict(parse_qsl(url.query)), secrets.token_hex()
            provider.granted[code] = asked
            back = urlencode({"code": code, "state": asked["state"]})
            self.answer(302, {}, Location=f"{asked['redirect_uri']}?{back}")
        else:
            self.answer(404, {})

    def do_POST(self):
        given = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if self.client(given) != tuple(CLIENT.values()):
            self.server.refused += 1
            return self.answer(401, {"error": "invalid_client"})
        asked = self.server.granted.pop(given["code"], {})
        digest = hashlib.sha256(given["code_verifier"].encode()).digest()
        if (
            asked.get("code_challenge") != base64.urlsafe_b64encode(digest).decode().rstrip("=")
            or asked["redirect_uri"] != given["redirect_uri"]
        ):
            return self.answer(400, {"error": "invalid_grant"})
        usual = {"iss": self.server.url, "aud": CLIENT["CLIENT_ID"], "exp": int(time.time()) + 60}
        token = jwt.encode(usual | self.server.claims, self.server.key, "ES256")
        return self.answer(200, {"access_token": "a", "token_type": "Bearer", "id_token": token})

    def client(self, given):
        if self.server.takes == "post":
            return given.get("client_id"), given.get("client_secret")
        pair = base64.b64decode(self.headers.get("Authorization", "").removeprefix("Basic "))
        return tuple(map(self.server.decode, pair.decode().split(":", 1)))

    def answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass
