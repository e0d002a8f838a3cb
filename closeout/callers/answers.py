"""A response as it is kept for a repeat of its request."""

from typing import Self

from django.http import HttpResponse
from pydantic import BaseModel, ConfigDict


class StoredAnswer(BaseModel):
    """A response's status, headers, cookies and content."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    status: int
    headers: dict[str, str]
    cookies: list[str]
    content: bytes

    @classmethod
    def of(cls, response: HttpResponse, **more: object) -> Self:
        return cls(
            status=response.status_code,
            headers=dict(response.items()),
            cookies=[cookie.OutputString() for cookie in response.cookies.values()],
            content=response.content,
            **more,
        )

    @classmethod
    def read(cls, stored: bytes) -> Self:
        return cls.model_validate_json(stored)

    def stored(self) -> bytes:
        return self.model_dump_json().encode()

    def response(self) -> HttpResponse:
        response = HttpResponse(self.content, status=self.status, headers=self.headers)
        for cookie in self.cookies:
            response.cookies.load(cookie)
        return response
