"""The API's refusals, which all have the same shape."""

import logging
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from rest_framework.exceptions import APIException
from rest_framework.response import Response

from auctions.bids.warnings import BidWarning, NeedsConfirmation
from closeout.callers.rate_limits import TooFast
from closeout_core.values import Faults, Frozen
from journal.refusals import Refusal

log = logging.getLogger("api.problems")


class InputFault(Frozen):
    """One thing that is wrong with the input: where it is, and why."""

    place: str
    cause: str


class Problem(Frozen):
    """Why a request was refused, with a code that programs can rely on."""

    code: str
    message: str
    faults: list[InputFault] = []
    warnings: list[BidWarning] = []


def handle(error: Exception, context: Any) -> Response | None:
    headers = {}
    if isinstance(error, Faults):
        faults = [InputFault(place=place, cause=cause) for place, cause in error.faults]
        status, problem = 400, Problem(code="bad_input", message=str(error), faults=faults)
    elif isinstance(error, Refusal):
        warnings = error.warnings if isinstance(error, NeedsConfirmation) else []
        status = error.status
        problem = Problem(code=error.code, message=error.message, warnings=warnings)
        if isinstance(error, TooFast):
            headers["Retry-After"] = str(error.seconds)
    elif isinstance(error, APIException):
        status, problem = error.status_code, Problem(code=error.default_code, message=str(error))
    elif isinstance(error, OperationalError | InterfaceError):
        log.error("the database did not answer: %s", type(error).__name__)
        message = "The database did not answer, so this may not have been done. Send it again."
        status, problem = 503, Problem(code="not_stored", message=message)
    else:
        return None
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    return Response(problem.model_dump(exclude_defaults=True), status, headers=headers)


@csrf_exempt
def no_route(request: HttpRequest) -> JsonResponse:
    message = "There is no such route. They are listed at /api/v1/schema/, and end in a slash."
    return JsonResponse({"code": "not_found", "message": message}, status=404)
