"""What is before the committee: defaults, auctions, advice and decisions."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone

from auctions.access import auctions_for
from auctions.bids.receipts import anonymous_bids
from auctions.models import Auction
from auctions.views import auction_view, auction_views
from closeout.apps.committee import advice, decisions
from closeout.apps.committee.briefing import briefing, proposed_terms
from closeout.apps.committee.models import Advice, Decision
from closeout.callers.calls import Call
from closeout.web.committee import forms
from closeout.web.committee.scoped_admin import ScopedAdmin, moment
from closeout.web.committee.site import role_of, site
from closeout.web.common.pages import POST, done
from journal.times import timed
from members.defaults.access import default_for, defaults_for
from members.defaults.models import Default
from members.models import DMC, OPERATOR


def _chosen(call: Call, form: forms.OnDefaultForm) -> Default:
    return default_for(call.role, int(form.cleaned_data["default"]))


def _subject(row: Advice | Decision) -> dict[str, object]:
    return {"default_id": row.default_id, "auction_id": row.auction_id}


@admin.register(Default, site=site)
class DefaultAdmin(ScopedAdmin):
    nothing = "No default is before the committee."
    list_display = ("name", moment("declared_at", "Declared"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Default]:
        return defaults_for(role_of(request))

    def shown(self, call: Call, row: Default) -> dict[str, object]:
        auctions = auctions_for(call.role).filter(default=row)
        return {
            "default_id": row.id,
            "briefing": briefing(call.role, row),
            "auctions": auction_views(call.role, auctions, call.now),
            "advice": advice.advice_views(call.role, default=row),
            "decisions": decisions.decision_views(call.role, row),
        }


@admin.register(Auction, site=site)
class AuctionAdmin(ScopedAdmin):
    nothing = "No auction has been proposed."
    list_display = ("__str__", "currency", "status", moment("closes_at", "Deadline"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Auction]:
        return auctions_for(role_of(request))

    @admin.display
    def status(self, auction: Auction) -> str:
        return auction.status(timezone.now()).capitalize()

    def shown(self, call: Call, row: Auction) -> dict[str, object]:
        return {
            "auction": auction_view(call.role, row, call.now),
            "matter": decisions.matter_of(row).value,
            "terms": proposed_terms(call.role, row),
            "bids": anonymous_bids(call.role, row),
            "advice": advice.advice_views(call.role, auction=row),
        }


@admin.register(Advice, site=site)
class AdviceAdmin(ScopedAdmin):
    adders = (DMC,)
    adding = "Give advice"
    nothing = "No advice has been given yet."
    list_display = (moment("given_at", "Given"), "given_by", "matter", "auction", "stance")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Advice]:
        return advice.advice_for(role_of(request))

    def add(self, call: Call) -> HttpResponse:
        form = forms.AdviceForm(call)
        return self.ask(
            call,
            form,
            lambda new: advice.give_advice(call.role, _chosen(call, form), new, call.now),
            "Your advice is recorded, and the clearing house can read it.",
            reverse("admin:index"),
        )

    def shown(self, call: Call, row: Advice) -> dict[str, object]:
        return {"advice": [advice.advice_view(row)]} | _subject(row)


@admin.register(Decision, site=site)
class DecisionAdmin(ScopedAdmin):
    adders = (OPERATOR,)
    adding = "Record a decision"
    nothing = "No decision of the board is recorded yet."
    list_display = (moment("decided_at", "Decided"), "matter", "auction", "follows", "bafin")

    @admin.display(description="The advice")
    def follows(self, decision: Decision) -> str:
        return "Followed" if decision.follows_advice else "Departed from"

    @admin.display(description="Notice to BaFin")
    def bafin(self, decision: Decision) -> str:
        if decision.bafin_told_at:
            return f"Sent {timed(decision.bafin_told_at)}"
        return "Not needed" if decision.follows_advice else "Not sent yet"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Decision]:
        return decisions.decisions_for(role_of(request))

    def get_urls(self) -> list[URLPattern]:
        told = self.route("<str:object_id>/told/", "told", self.told, OPERATOR, methods=POST)
        return [told, *super().get_urls()]

    def add(self, call: Call) -> HttpResponse:
        form = forms.DecisionForm(call)
        return self.ask(
            call,
            form,
            lambda new: decisions.decide(call.role, _chosen(call, form), new, call.now),
            "The decision is recorded.",
        )

    def told(self, call: Call, object_id: str) -> HttpResponse:
        decisions.mark_told(call.role, self.row(call, object_id).id, call.now)
        return done(call, "Recorded as sent.", self.url("change", object_id))

    def shown(self, call: Call, row: Decision) -> dict[str, object]:
        return {"decision": decisions.decision_view(call.role, row)} | _subject(row)
