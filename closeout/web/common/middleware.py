"""Middleware: the headers of every response, the house's time zone, and no blank refusal."""

from collections.abc import Callable
from contextlib import nullcontext

from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from closeout.callers.arrival import POLICY
from closeout.callers.calls import signed_in_role
from closeout.web.common.pages import refused
from closeout.workflows.house_scope import working_for
from journal.refusals import Refusal

View = Callable[[HttpRequest], HttpResponse]


class PrivateResponses(MiddlewareMixin):
    """The headers that keep a response from other sites, and from caches."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response["Content-Security-Policy"] = POLICY
        response["Cross-Origin-Resource-Policy"] = "same-origin"
        response["Cache-Control"] = "no-store"  # A price must not outlive the sign-in on a disk.
        if "Closeout-Refresh" in request.headers:
            # A page that fetches itself again must not use up a message that nobody would see,
            # nor, if its answer comes late, put back the cookies from before a sign-in.
            response.cookies.clear()
        return response


def house_time_zone(view: View) -> View:
    """Middleware that puts a page in its house's time zone, currency and words."""

    def respond(request: HttpRequest) -> HttpResponse:
        role = signed_in_role(request) if request.session.session_key else None
        house = working_for(role.house) if role else nullcontext()
        with timezone.override(role.house.time_zone if role else None), house:
            return view(request)

    return respond


def no_blank_refusals(view: View) -> View:
    """Middleware that explains a wrong method.

    Django answers a wrong method with an empty page, as when a button's address is reloaded.
    """

    def respond(request: HttpRequest) -> HttpResponse:
        response = view(request)
        if not isinstance(response, HttpResponseNotAllowed):
            return response
        message = "This address belongs to a button, so nothing was done. Go back and use that."
        page = refused(request, Refusal("wrong_method", message), 405)
        page["Allow"] = response["Allow"]
        return page

    return respond
