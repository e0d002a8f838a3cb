"""The committee's pages. They read through the same scoped queries as everything else."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern
from django.utils import timezone
from pydantic import ValidationError

from auctions.access import auctions_for
from auctions.models import Auction
from auctions.receipts import anonymous_bids
from auctions.summaries import auction_view, auction_views
from committee.advice import NewAdvice, advice_for, advice_view, advice_views, give_advice
from committee.briefing import briefing, proposed_terms
from committee.models import Advice
from committee.site import role_of, site
from defaults.access import defaults_for
from defaults.models import Default
from members.models import Role
from rulebook.values import Faults


class ReadOnly(admin.ModelAdmin[Any]):
    actions = None
    routes: tuple[str, ...] = ("_changelist", "_change")

    def has_module_permission(self, request: HttpRequest) -> bool:
        return site.has_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return site.has_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return "_add" in self.routes

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        # A filter in the address could otherwise ask about any column, a sealed one included.
        return False

    def get_urls(self) -> list[URLPattern]:
        return [url for url in super().get_urls() if (url.name or "").endswith(self.routes)]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = str(self.opts.verbose_name_plural).capitalize()
        return super().changelist_view(request, {"title": title})

    def change_view(self, request: HttpRequest, object_id: str, *_: Any, **__: Any) -> HttpResponse:
        if (row := self.get_object(request, object_id)) is None:
            raise Http404
        context = site.each_context(request) | {"title": str(row)}
        template = f"committee/{self.opts.model_name}.html"
        return TemplateResponse(request, template, context | self.shown(role_of(request), row))

    def shown(self, role: Role, row: Any) -> dict[str, object]:
        """Plain data for the row's page."""
        raise NotImplementedError


@admin.register(Default, site=site)
class DefaultAdmin(ReadOnly):
    list_display = ("name", "declared_at")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Default]:
        return defaults_for(role_of(request))

    def shown(self, role: Role, row: Default) -> dict[str, object]:
        return {
            "default_id": row.id,
            "briefing": briefing(role, row),
            "auctions": auction_views(role, auctions_for(role).filter(default=row), timezone.now()),
            "advice": advice_views(role, default=row),
        }


@admin.register(Auction, site=site)
class AuctionAdmin(ReadOnly):
    list_display = ("code", "kind", "currency", "status", "closes_at")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Auction]:
        return auctions_for(role_of(request))

    @admin.display
    def status(self, auction: Auction) -> str:
        return auction.status(timezone.now()).capitalize()

    def shown(self, role: Role, row: Auction) -> dict[str, object]:
        return {
            "auction": auction_view(role, row, timezone.now()),
            "terms": proposed_terms(role, row),
            "bids": anonymous_bids(role, row),
            "advice": advice_views(role, auction=row),
        }


class AdviceForm(forms.ModelForm[Advice]):
    class Meta:
        model = Advice
        fields = ("default", "auction", "matter", "stance", "text")
        widgets = {"stance": forms.RadioSelect}
        help_texts = {
            "auction": "Leave it empty for advice on the default as a whole.",
            "text": "Operators, auditors and your committee will read this. It cannot be changed.",
        }

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given
        auction = given["auction"]
        if auction and auction.default != given["default"]:
            raise forms.ValidationError({"auction": "This auction belongs to another default."})
        try:
            texts = {name: given[name] for name in ("matter", "stance", "text")}
            given["new"] = NewAdvice(**texts, auction=auction and auction.id)
        except ValidationError as error:
            raise forms.ValidationError(dict(Faults.of(error).faults)) from None
        return given


@admin.register(Advice, site=site)
class AdviceAdmin(ReadOnly):
    routes = ("_changelist", "_change", "_add")
    form = AdviceForm
    list_display = ("given_at", "given_by", "matter", "auction", "stance")
    radio_fields = {"stance": admin.VERTICAL}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Advice]:
        return advice_for(role_of(request))

    def get_field_queryset(self, db: Any, db_field: Any, request: Any) -> QuerySet[Any]:
        return (defaults_for if db_field.name == "default" else auctions_for)(role_of(request))

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        one_button = {"show_save_and_continue": False, "show_save_and_add_another": False}
        return super().add_view(request, form_url, {"title": "Give advice", **one_button})

    def save_model(self, request: HttpRequest, obj: Advice, form: Any, change: bool) -> None:
        new = form.cleaned_data["new"]
        obj.id = give_advice(role_of(request), obj.default, new, timezone.now()).id

    def shown(self, role: Role, row: Advice) -> dict[str, object]:
        return {"advice": [advice_view(row)]}
