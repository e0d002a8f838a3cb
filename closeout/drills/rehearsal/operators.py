"""The two operators of a rehearsal, at the API."""

from collections.abc import Callable
from typing import Any, NamedTuple

Json = dict[str, Any]
# Takes the method, the path under /api/v1/, a token and a body. Raises unless it succeeds.
Send = Callable[[str, str, str, Json | None], Json]


class Operators(NamedTuple):
    """The tokens of a rehearsal's two operators, and their calls to the API."""

    send: Send
    first: str
    second: str

    def get(self, path: str) -> Json:
        return self.send("GET", path, self.first, None)

    def post(self, path: str, body: Json | None = None) -> Json:
        return self.send("POST", path, self.first, body)

    def step(self, path: str, body: Json | None = None) -> Json:
        """Have one operator propose a step, and the other approve it."""
        approval = f"proposals/{self.post(path, body)['id']}/approval/"
        return self.send("POST", approval, self.second, None)
