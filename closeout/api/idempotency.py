"""The `Idempotency-Key` of a POST. See `journal.commands`; the route for bids has its own rule."""

import json
from collections.abc import Callable
from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from drf_spectacular.utils import OpenApiParameter
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response

from closeout.api import problems
from closeout.callers.answers import StoredAnswer
from journal.commands import KEPT, LOST, Command, KeyReused
from members.models import Role

HEADER, REPLAYED = "Idempotency-Key", "Idempotent-Replayed"
REUSED = f"This {HEADER} was used for a different request, so nothing was done."
PARAMETER = OpenApiParameter(
    HEADER,
    str,
    OpenApiParameter.HEADER,
    description=f"For {KEPT.days} days, the same key and request act once and give the first "
    "answer again. With another request, the key gets 409.",
)


def act_once(request: HttpRequest, role: Role, act: Callable[[], HttpResponse]) -> HttpResponse:
    """Run `act`, or give the first answer again if the request's key has been used.

    Call this once the caller's right to the route is known, as a repeat may show a secret.
    """
    if request.method != "POST" or not (key := request.headers.get(HEADER)):
        return act()
    content = (request.get_full_path(), _canonical(request.body))
    command = Command(("role", str(role.id), key), content, REUSED)
    if first := command.first_answer():
        return _again(first)
    try:
        response = command.run(act)
    except Exception as error:
        if command.has_acted:
            refusal = problems.handle(error, None)
            known = refusal is not None and refusal.status_code < 500
            command.keep(_stored(refusal) if refusal and known else LOST)
        elif first := command.first_answer():  # It was refused because its twin had acted.
            return _again(first)
        raise
    try:
        command.keep(_stored(response))
    except KeyReused:  # It changed nothing, and its twin was quicker.
        return _again(command.first_answer() or _stored(response))
    return response


def _canonical(body: bytes) -> str | bytes:
    """A JSON body in one spelling.

    A client that sends the body again may space it, or order its fields, differently.
    """
    with suppress(ValueError, RecursionError):
        return json.dumps(json.loads(body.strip() or b"{}"), sort_keys=True)
    return body


def _stored(response: HttpResponse) -> bytes:
    if isinstance(response, Response):  # DRF has yet to render it.
        content = JSONRenderer().render(response.data)
        response = HttpResponse(content, "application/json", response.status_code)
    return StoredAnswer.of(response).stored()


def _again(stored: bytes) -> HttpResponse:
    response = StoredAnswer.read(stored).response()
    response[REPLAYED] = "true"
    return response
