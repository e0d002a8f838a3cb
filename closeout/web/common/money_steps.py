"""The answer of a page to a money step, which may have become a proposal."""

from django.http import HttpResponse

from closeout.callers.calls import Call
from closeout.web.common.pages import UNCHANGED, done, proposed
from members.defaults.models import Proposal


def taken(
    call: Call,
    outcome: object,
    message: str,
    to: str,
    *arguments: object,
    unchanged: str = UNCHANGED,
) -> HttpResponse:
    if isinstance(outcome, Proposal):
        return proposed(call, outcome)
    return done(call, message, to, *arguments, unchanged=unchanged)
