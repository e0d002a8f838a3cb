"""The answer of a page to a money step, which may have become a proposal."""

from django.http import HttpResponse

from closeout.callers.calls import Call
from closeout.web.common.pages import done, proposed
from members.defaults.models import Proposal


def taken(call: Call, outcome: object, message: str, to: str, *arguments: object) -> HttpResponse:
    if isinstance(outcome, Proposal):
        return proposed(call, outcome)
    return done(call, message, to, *arguments)
