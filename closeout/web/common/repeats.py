"""Middleware by which a form that is sent twice acts once. See `journal.commands`.

It stands outside the session's layer, so the answer that it keeps has its cookies: the
confirmation, and the session that a sign-in began. A double click loses both with the first answer.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from importlib import import_module

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.messages.storage.cookie import CookieStorage
from django.db import Error
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from closeout.callers.answers import StoredAnswer
from closeout.callers.calls import signed_in_role
from closeout.web.common.form_keys import FIELD
from closeout.web.common.pages import refused
from journal import clock
from journal.commands import LOST, AnswerLost, Command, KeyReused
from journal.locks import Watch, watching

REUSED = (
    "This form has been sent before, and that stands. Nothing more was done now. "
    "Look at what is recorded before you send it again."
)
REPEATED = "That was sent more than once, and done only the first time."
HANDOVER = timedelta(minutes=2)  # For so long, a repeat may fetch the session that the first began.


class PageAnswer(StoredAnswer):
    """A page's answer, with the session that sent the form and the one in which it left."""

    sent_in: str
    left_in: str
    at: datetime


class ActOnce:
    """The middleware that gives a form's first answer again when it is sent twice."""

    def __init__(self, view: Callable[[HttpRequest], HttpResponse]) -> None:
        self.view = view

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.method != "POST" or request.path.startswith("/api/"):
            return self.view(request)
        if not (key := request.POST.get(FIELD)):
            with watching(Watch()):
                return self.view(request)
        # The key is ours and random. It is used up for every session, as a browser's may change.
        command = Command(("form", key), _content(request), REUSED)
        if repeat := _repeat(request, command):
            return repeat
        response = command.run(lambda: self.view(request))
        if command.has_acted:
            command.keep(_stored(request, response))
            return response
        with suppress(Error):  # A bid, which is stored by another thread, must get its receipt.
            return _repeat(request, command) or response  # Its twin may have acted meanwhile.
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """Show a reused key's refusal, for the pages that otherwise meet no refusal."""
        return refused(request, error) if isinstance(error, KeyReused) else None


def _content(request: HttpRequest) -> Iterator[str | bytes]:
    yield request.get_full_path()
    for name, values in sorted(request.POST.lists()):
        if name != "csrfmiddlewaretoken":
            yield repr((name, values))
    for name in sorted(request.FILES):
        for file in request.FILES.getlist(name):
            yield repr((name, file.name, file.size))
            yield from file.chunks()
            file.seek(0)


def _session_of(request: HttpRequest) -> str:
    return request.COOKIES.get(settings.SESSION_COOKIE_NAME, "")


def _stored(request: HttpRequest, response: HttpResponse) -> bytes:
    if response.status_code >= 500:
        return LOST
    if "Content-Disposition" in response:  # A file is not copied: its address gives it again.
        response = HttpResponseRedirect(request.get_full_path())
    sent_in, cookie = _session_of(request), response.cookies.get(settings.SESSION_COOKIE_NAME)
    left_in = cookie.value if cookie else sent_in
    return PageAnswer.of(response, sent_in=sent_in, left_in=left_in, at=clock.now()).stored()


def _repeat(request: HttpRequest, command: Command) -> HttpResponse | None:
    """The first answer to a repeated form, or None to let the view answer.

    If the key is taken the view can change nothing, and says so itself.
    """
    try:
        stored = command.first_answer()
    except KeyReused:
        return None
    except AnswerLost as lost:
        _open_session(request, _session_of(request))
        return refused(request, lost)
    if stored is None or not _may_see(request, answer := PageAnswer.read(stored)):
        return None
    response = answer.response()
    if confirmation := response.cookies.get(CookieStorage.cookie_name):
        _add_note(confirmation.value, response)
    return response


def _may_see(request: HttpRequest, answer: PageAnswer) -> bool:
    """Whether this browser sent the first form, and its sign-in and its role still last."""
    is_handover = _session_of(request) == answer.sent_in and clock.now() < answer.at + HANDOVER
    if _session_of(request) != answer.left_in and not is_handover:
        return False
    _open_session(browser := HttpRequest(), answer.left_in)
    if auth.SESSION_KEY in browser.session:
        return signed_in_role(browser) is not None
    return bool(browser.session.keys())  # It is between the password and the code.


def _open_session(request: HttpRequest, key: str) -> None:
    request.session = import_module(settings.SESSION_ENGINE).SessionStore(key)


def _add_note(confirmation: str, response: HttpResponse) -> None:
    """Add a note that the form was a repeat.

    Otherwise whoever meant a second payment would take the first one's confirmation for its own.
    """
    if confirmation:
        carrier = HttpRequest()
        carrier.COOKIES[CookieStorage.cookie_name] = confirmation
        storage = CookieStorage(carrier)
        storage.add(messages.INFO, REPEATED)
        storage.update(response)
