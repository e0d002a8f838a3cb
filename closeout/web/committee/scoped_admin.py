"""A model's pages in the admin: read through scoped queries, and changed only by services."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.safestring import SafeString

from closeout.callers.calls import Call
from closeout.web.committee.site import role_of, site
from closeout.web.common.forms import ActionForm
from closeout.web.common.pages import FORM, done, form_page, page
from journal.refusals import NotFound
from journal.times import timed

Step = Callable[..., HttpResponse]


def moment(field: str, heading: str) -> Callable[[Any], str]:
    """A list's column. The admin's own would spell the time differently, and name no zone."""
    return admin.display(description=heading)(lambda row: timed(getattr(row, field)))


class ScopedAdmin(admin.ModelAdmin[Any]):
    """A model's list and page, without the admin's own editing. A subclass scopes its rows."""

    actions = None
    sortable_by = ()
    adders: tuple[str, ...] = ()  # The roles that `add` is for.
    adding = ""  # The button that leads to it.
    nothing = ""  # What an empty list says.

    def has_module_permission(self, request: HttpRequest) -> bool:
        return site.has_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return site.has_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return role_of(request).kind in self.adders

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        # A filter in the address could otherwise ask about any column, a sealed one included.
        return False

    def get_urls(self) -> list[URLPattern]:
        routes = [
            path("", site.admin_view(self.changelist_view), name=self._name("changelist")),
            self.route("<str:object_id>/change/", "change", self.detail, methods=("GET", "HEAD")),
        ]
        return (
            [self.route("add/", "add", self.add, *self.adders), *routes] if self.adders else routes
        )

    def route(
        self, pattern: str, name: str, step: Step, *kinds: str, methods: tuple[str, ...] = FORM
    ) -> URLPattern:
        view = site.admin_view(page(*kinds, methods=methods)(step))
        return path(pattern, view, name=self._name(name))

    def _name(self, name: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{name}"

    def url(self, name: str, *arguments: object) -> str:
        return reverse(f"admin:{self._name(name)}", args=arguments)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = str(self.opts.verbose_name_plural).capitalize()
        texts = {"title": title, "adding": self.adding, "nothing": self.nothing}
        return super().changelist_view(request, texts)

    def get_empty_value_display(self) -> SafeString:
        return SafeString("–")

    def row(self, call: Call, object_id: str) -> Any:
        if (row := self.get_object(call.request, object_id)) is None:
            raise NotFound(str(self.opts.verbose_name))
        return row

    def detail(self, call: Call, object_id: str) -> HttpResponse:
        row = self.row(call, object_id)
        context = site.each_context(call.request) | {"title": str(row)} | self.shown(call, row)
        return TemplateResponse(call.request, f"committee/{self.opts.model_name}.html", context)

    def shown(self, call: Call, row: Any) -> dict[str, object]:
        """Plain data for the row's page."""
        return {}

    def add(self, call: Call) -> HttpResponse:
        return redirect(self.url("changelist"))

    def ask(
        self, call: Call, form: ActionForm, act: Callable[[Any], Any], message: str, back: str = ""
    ) -> HttpResponse:
        """Show a form in the admin. `act` calls the service, and returns the row to show next."""
        return form_page(
            call,
            form,
            lambda value: done(call, message, self.url("change", act(value).pk)),
            back or self.url("changelist"),
            "committee/form",
            **site.each_context(call.request) | {"title": form.title},
        )
