"""What is before the committee: defaults, auctions, advice and decisions."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse

from auctions.access import auctions_for
from auctions.bids.receipts import anonymous_bids
from auctions.models import Auction
from auctions.views import auction_view, auction_views
from closeout.apps.committee import advice, bafin_notices, decision_views, decisions
from closeout.apps.committee.briefing import briefing, proposed_terms
from closeout.apps.committee.models import Advice, Decision, subject_of
from closeout.apps.committee.standing_advice import bearing_on, matter_of
from closeout.callers.calls import Call
from closeout.web.committee import forms
from closeout.web.committee.scoped_admin import ScopedAdmin, moment
from closeout.web.committee.site import role_of, site
from closeout.web.common.forms import house_words
from closeout.web.common.pages import POST, done
from journal import clock
from journal.times import timed
from members.defaults.access import default_for, defaults_for
from members.defaults.models import Default
from members.defaults.proposals import Reasoned
from members.models import DMC, OPERATOR


def _chosen(call: Call, form: forms.OnDefaultForm) -> Default:
    return default_for(call.role, int(form.cleaned_data["default"]))


def _subject(row: Advice | Decision) -> dict[str, object]:
    return {"default_id": row.default_id, "auction_id": row.auction_id}


@admin.display(description="On")
def about(row: Advice | Decision) -> str:
    """A list's column: the auction or the matter."""
    return subject_of(row)


@admin.register(Default, site=site)
class DefaultAdmin(ScopedAdmin):
    """The defaults before the committee, each with its portfolio, advice and decisions."""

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
            "decisions": decision_views.decision_views(call.role, row),
        }


@admin.register(Auction, site=site)
class AuctionAdmin(ScopedAdmin):
    """The auctions from their proposal on, with terms, advice and bids without names."""

    nothing = "No auction has been proposed."
    list_display = ("__str__", "default", "currency", "status", moment("closes_at", "Deadline"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Auction]:
        return auctions_for(role_of(request))

    @admin.display
    def status(self, auction: Auction) -> str:
        return auction.status(clock.now()).capitalize()

    def shown(self, call: Call, row: Auction) -> dict[str, object]:
        return {
            "auction": auction_view(call.role, row, call.now),
            "matter": matter_of(row).value,
            "terms": proposed_terms(call.role, row),
            "bids": anonymous_bids(call.role, row),
            "advice": advice.advice_views(call.role, bearing_on(row)),
        }


@admin.register(Advice, site=site)
class AdviceAdmin(ScopedAdmin):
    """The advice that has been given, and the form for more."""

    adders = (DMC,)
    adding = "Give advice"
    nothing = "No advice has been given yet."
    list_display = (moment("given_at", "Given"), "given_by", "default", about, "stance")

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
    """The board's decisions, and their notices to BaFin."""

    adders = (OPERATOR,)
    adding = "Record a decision"
    nothing = "No decision of the board is recorded yet."
    list_display = (moment("decided_at", "Decided"), "default", about, "follows", "bafin")

    @admin.display(description="The advice")
    def follows(self, decision: Decision) -> str:
        if decision_views.overtaken(decision):
            return "Overtaken"
        return "Followed" if decision.follows_advice else "Departed from"

    @admin.display(description=house_words("Notice to BaFin"))
    def bafin(self, decision: Decision) -> str:
        if decision.bafin_withdrawn_at:
            return f"Withdrawn {timed(decision.bafin_withdrawn_at)}"
        if decision.bafin_told_at:
            return f"Sent {timed(decision.bafin_told_at)}"
        return "Not needed" if decision.follows_advice else "Not sent yet"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Decision]:
        return decision_views.decisions_for(role_of(request))

    def get_urls(self) -> list[URLPattern]:
        told = self.route("<str:object_id>/told/", "told", self.told, OPERATOR, methods=POST)
        withdraw = self.route("<str:object_id>/withdraw/", "withdraw", self.withdraw, OPERATOR)
        return [told, withdraw, *super().get_urls()]

    def add(self, call: Call) -> HttpResponse:
        form = forms.DecisionForm(call)
        return self.ask(
            call,
            form,
            lambda new: decisions.decide(call.role, _chosen(call, form), new, call.now),
            "The decision is recorded.",
        )

    def told(self, call: Call, object_id: str) -> HttpResponse:
        bafin_notices.mark_told(call.role, self.row(call, object_id).id, call.now)
        return done(call, "Recorded as sent.", self.url("change", object_id))

    def withdraw(self, call: Call, object_id: str) -> HttpResponse:
        decision = self.row(call, object_id)

        def act(why: Reasoned) -> object:
            bafin_notices.withdraw(call.role, decision.id, why, call.now)
            return decision

        form, back = forms.NoticeWithdrawalForm(call), self.url("change", object_id)
        return self.ask(call, form, act, "The notice is withdrawn.", back)

    def shown(self, call: Call, row: Decision) -> dict[str, object]:
        return {"decision": decision_views.decision_view(call.role, row)} | _subject(row)
