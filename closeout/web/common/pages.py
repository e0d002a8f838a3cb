"""The shape of every page: check the role, make one call inward, show the answer or the refusal."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from closeout.callers import rate_limits
from closeout.callers.calls import Call, act_as, enter, roles_of, signed_in_role
from closeout.web.common.forms import ActionForm
from closeout.workflows.house_scope import working_for
from closeout_core.fault_wording import told
from closeout_core.values import Faults
from journal.locks import changed_nothing
from journal.refusals import NotFound, Refusal
from members.defaults.models import Proposal
from members.models import Role

OTHER_HOUSE = (
    "Since you opened that form you have entered or left a drill, so nothing was done. "
    "Check where you are, and open it again."
)
SIGNED_OUT = "You were signed out, so nothing was done. Sign in, and send it again."
UNCHANGED = "Nothing has changed, as that was already so."
Page = Callable[..., HttpResponseBase]  # A download may be streamed.
READ, POST, FORM = ("GET", "HEAD"), ("POST",), ("GET", "HEAD", "POST")


def page(*kinds: str, methods: tuple[str, ...] = READ) -> Callable[[Page], Page]:
    """Make a view a page for these kinds of role. With no kinds, it is for anyone signed in."""

    def decorate(view: Page) -> Page:
        @wraps(view)
        def respond(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            if (role := signed_in_role(request)) is None:
                return _to_sign_in(request)
            try:
                enter(request, role)
                role.require(*(kinds or Role.Kind))
                if request.method not in methods:
                    return HttpResponseNotAllowed(methods)
                rate_limits.count(role, "page" if request.method in READ else "form")
                if request.POST.get("house", str(role.house_id)) != str(role.house_id):
                    raise Refusal("other_house", OTHER_HOUSE)
                return _in_its_house(request, view, arguments)
            except Refusal as refusal:
                return refused(request, refusal)
            except Faults as faults:
                return refused(request, Refusal("bad_input", told(faults)), 400)

        return respond

    return decorate


def _to_sign_in(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        messages.warning(request, SIGNED_OUT)
    if "HX-Request" in request.headers:
        return HttpResponseClientRefresh()
    then, site = request.get_full_path(), request.build_absolute_uri("/")
    came_from = request.headers.get("Referer", "")
    # A button's own address shows nothing, so the way back is to the page that had it.
    if request.method == "POST" and came_from.startswith(site):
        then = "/" + came_from.removeprefix(site)
    return redirect_to_login(then)


def _in_its_house(request: HttpRequest, view: Page, arguments: dict[str, Any]) -> HttpResponseBase:
    """Run a page in whichever of the person's houses holds what its address names.

    A link leads into a drill, or out of one, by itself: no bid is lost to the wrong tab.
    """
    current, *others = roles_of(request)
    try:
        with working_for(current.house, **arguments):
            return view(Call(request, current), **arguments)
    except NotFound:
        for role in others if arguments else ():
            act_as(request, role)
            house = working_for(role.house, **arguments)
            with suppress(NotFound), timezone.override(role.house.zone), house:
                response = view(Call(request, role), **arguments)
                enter(request, role)
                return response
        act_as(request, current)
        raise


def show(call: Call, template: str, status: int = 200, **context: object) -> HttpResponse:
    return render(call.request, f"{template}.html", context, status=status)


def done(
    call: Call, message: str, to: str, *arguments: object, unchanged: str = UNCHANGED
) -> HttpResponse:
    """Confirms a change, if there was one. The words travel in a cookie: never put a bid there."""
    if changed_nothing():
        messages.warning(call.request, unchanged)
    else:
        messages.success(call.request, message)
    return redirect(to, *arguments)


def proposed(call: Call, proposal: Proposal) -> HttpResponse:
    message = "Proposed. Nothing happens until a second operator approves it."
    known = "The same proposal is waiting already, so no second one was made."
    return done(call, message, "proposal", proposal.id, unchanged=known)


def refused(request: HttpRequest, refusal: Refusal, status: int = 0) -> HttpResponse:
    context = {"message": told(refusal), "status": status or refusal.status}
    response = render(request, "refusal.html", context, status=status or refusal.status)
    if isinstance(refusal, rate_limits.TooFast):
        response["Retry-After"] = str(refusal.seconds)
    return response


def ask(
    request: HttpRequest, form: BaseForm, template: str = "form", **context: object
) -> HttpResponse:
    """A plain Django form, for the pages that deal with passwords and codes."""
    status = 400 if form.is_bound else 200
    return render(request, f"{template}.html", {"form": form, **context}, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refused(request, NotFound("page"))


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = "That form had expired, so nothing was done. Open the page again and repeat it."
    return refused(request, Refusal("csrf", message), 403)


def form_page(
    call: Call,
    form: ActionForm,
    act: Callable[[Any], HttpResponse],
    back: str,
    template: str = "form",
    **context: Any,
) -> HttpResponse:
    """Show a form, or hand what it holds to `act`. A refusal comes back on the form itself."""
    status = 200
    if form.is_bound:
        try:
            return form.submit(act)
        except Faults as faults:
            form.add_faults(faults)
            status = 400
        except Refusal as refusal:
            form.add_error(None, told(refusal))
            status = refusal.status
    return show(call, template, status, form=form, heading=form.title, back=back, **context)


def service_page(
    call: Call, form: ActionForm, service: Callable[..., object], message: str, then: str
) -> HttpResponse:
    """A form for a service that takes the role, the form's value and the time."""

    def act(value: object) -> HttpResponse:
        service(call.role, value, call.now)
        return done(call, message, then)

    return form_page(call, form, act, reverse(then))
