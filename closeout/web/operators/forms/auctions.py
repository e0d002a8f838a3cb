"""Proposing an auction."""

import json
from typing import Any, ClassVar

from django.forms import CharField, Field, HiddenInput, IntegerField
from django.urls import reverse
from pydantic import BaseModel

from auctions.bids.tickets import units
from auctions.lots import HELD, lots_of
from auctions.obligations import obligation_views
from auctions.proposed_auctions import NewDmAuction, NewHedgingAuction
from auctions.terms import LONGEST_SECONDS, PRODUCTS, TIE_BREAKS, DmOffer, OpenHedgingTerms
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.operators.forms import sale_terms
from hedging.guidance import guidance
from members.defaults.models import Default


def minutes(label: str) -> IntegerField:
    return IntegerField(label=label, min_value=1, max_value=LONGEST_SECONDS // 60)


class AuctionForm(forms.ActionForm):
    """What the forms that propose an auction share."""

    button = "Propose"
    intro = "The committee can advise on the terms at once. Bidders hear once they are approved."
    kind: str
    more: str  # The link to the full form.
    without_minimum: str

    code = forms.text("Code", "What everyone will call this auction.")
    opens_at = forms.moment("Opens", "Leave it empty to open on approval.", required=False)
    window_seconds = minutes("Minutes open")

    def __init__(self, call: Call, default: Default, group: str, currency: str) -> None:
        self.unit = {"group": group, "currency": currency}
        self.title = f"{self.title} for the {currency} trades in {group}"
        earlier = default.auctions.filter(kind=self.kind, currency=currency)
        initial = {
            "code": f"{self.kind[0].upper()}-{currency}-{earlier.count() + 1}",
            "window_seconds": 30,
            "offer_seconds": 15,
            "tie_break": "time",
            "products": ["IRS", "OIS"],
        }
        super().__init__(call, initial)
        self.is_full = bool(call.text("full"))
        self.ask_for_terms(call, default, group, currency)
        self.ask_for_firms(call, default, group, currency)
        if self.is_full:
            url = reverse("suggest-minimums", args=[default.id], query=self.unit)
            self.fields["minimums"] = sale_terms.Minimums(url, self.without_minimum)
        if "files" in self.model.model_fields:
            help_text = "Bidders price what these describe."
            self.fields["files"] = forms.Uploads(
                label="Portfolio files", help_text=help_text, required=False
            )
        quorum = forms.amount(
            "Quorum", "It is held if fewer firms have bid. Bidders are not told.", required=False
        )
        self.fields["quorum"] = forms.folded("Hold it if too few firms bid", quorum)
        self.fields["notes"] = forms.long_text("Notes for bidders", required=False)

    def ask_for_terms(self, call: Call, default: Default, group: str, currency: str) -> None:
        """Add the fields that depend on the default's rules and its earlier auctions."""

    def ask_for_firms(self, call: Call, default: Default, group: str, currency: str) -> None:
        raise NotImplementedError

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return self.unit | {n: v * 60 if n.endswith("_seconds") else v for n, v in given.items()}


class OpenHedgingForm(AuctionForm):
    """The form for a Hedging Auction of a hedge that Closeout has worked out."""

    model: ClassVar[type[BaseModel]] = OpenHedgingTerms
    title = "Propose a Hedging Auction"
    kind = "hedging"
    more = "Give each firm a minimum of its own"
    without_minimum = "A firm that is left out has the minimum above."

    units = forms.amount("Units for sale")
    disclose_units = forms.tick("Tell bidders how many units are for sale")
    minimum_units = forms.amount(
        "Minimum units for each firm", "Each unit that it does not quote is a failed unit."
    )
    max_spread = forms.amount("Maximum Hedging Spread", "For one unit.")
    tie_break = forms.choice("At equal prices", TIE_BREAKS.items())
    offer_seconds = minutes("Minutes to answer a residual offer")
    products = forms.several("Products in the unit", zip(PRODUCTS, PRODUCTS, strict=True))

    def ask_for_firms(self, call: Call, default: Default, group: str, currency: str) -> None:
        found = guidance(call.role, group, currency)
        ranked = [
            (
                firm.member,
                f"{firm.name} ({firm.member}){f', {firm.spread} bp' if firm.spread else ''}",
            )
            for firm in found.ranking
        ]
        help_text = "The Hedging Auction Participants, the tightest in their surveys first."
        if not ranked:
            help_text = f"No firm is a Hedging Auction Participant for {currency}: one must sign."
        self.fields["invited"] = forms.several("Invited firms", ranked, help_text)
        self.initial = {**self.initial, "invited": [firm.member for firm in found.ranking]}
        self.fields["max_spread"].label = f"Maximum Hedging Spread, {currency}"
        if found.spread:
            advice = f" The surveys suggest {found.spread} times the DV01 of one unit's swaps."
            self.fields["max_spread"].help_text += advice


class HedgingForm(OpenHedgingForm):
    """The form for a Hedging Auction with the operator's own files and side."""

    model = NewHedgingAuction
    hedge_side = forms.choice(
        "The winners take over",
        [("A", "Portfolio A"), ("B", "Portfolio B")],
        "Bidders are not told. Make sure that the files do not give it away.",
    )


class UnitForm(AuctionForm):
    """The form for a DM Auction of trades in the book."""

    model = DmOffer
    title = "Propose a DM Auction"
    kind = "dm"
    more = "Sell in lots or units, or hide the side"
    without_minimum = "A Mandatory Participant that is left out has 1."

    mid_market_value = forms.amount(
        "Official Mid-Market Value", "Only to replace Closeout's own figure.", required=False
    )
    initial_margin = forms.amount("Official Initial Margin", required=False)
    figures_reason = forms.text("Why official figures", required=False)

    def ask_for_terms(self, call: Call, default: Default, group: str, currency: str) -> None:
        lots, lot = lots_of(default, group, currency), call.text("lot") or None
        self.initial = {**self.initial, **sale_terms.USUAL, "lot": lot}
        if earlier := sale_terms.repeated(lots, lot):
            self.initial = {**self.initial, **sale_terms.as_repeat(earlier)}
            self.repeats = f"{earlier.auction} left {units(earlier.unsold)}."
            self.is_full |= earlier.auction.format.has_lines
        self.is_full |= any(sale.terms.lot for sale in lots.sales if sale.auction.state in HELD)
        if self.is_full:
            self.fields |= self.lot_fields(currency) | sale_terms.unit_fields(currency)
        if default.opening.rules.reserve_prices:
            self.fields["reserve_price"] = sale_terms.reserve_field(currency)

    def lot_fields(self, currency: str) -> dict[str, Field]:
        return {}

    def ask_for_firms(self, call: Call, default: Default, group: str, currency: str) -> None:
        self.obligations = obligation_views(call.role, default, group, currency)
        by_rule = [each.member for each in self.obligations if each.mandatory]
        firms = choices.firms(default.house)
        self.fields["mandatory"] = forms.several(
            "Mandatory Participants",
            firms,
            "Ticked by the rule, for the reasons below. If you change the list, your approver is "
            "warned, and each firm concerned is told that two operators set its duty.",
        )
        if self.is_full:
            self.fields["mandatory"].heading = "Who bids"  # type: ignore[attr-defined]
        self.fields["voluntary"] = forms.several(
            "Voluntary bidders", firms, "A client needs the consent of its clearing member."
        )
        self.initial = {**self.initial, "mandatory": by_rule}
        # What was ticked when the form was opened: the rule may give another list by now.
        self.fields["as_shown"] = CharField(
            widget=HiddenInput, required=False, initial=json.dumps(sorted(by_rule))
        )
        for name in ("mid_market_value", "initial_margin"):
            self.fields[name].label = f"{self.fields[name].label}, {currency}"

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        if given.pop("as_shown", "[]") == json.dumps(sorted(given["mandatory"])):
            del given["mandatory"]  # Then the rule decides, and is asked again on approval.
        return super().payload(given)


class DmForm(UnitForm):
    """The form for a DM Auction with the operator's own files and figures."""

    model = NewDmAuction
    mid_market_value = forms.amount(
        "Mid-Market Value",
        "From the winner's side, for all units. Bidders see it once all are sold.",
    )
    initial_margin = forms.amount("Initial Margin")
    figures_reason = forms.text("Source of these figures", required=False)

    def lot_fields(self, currency: str) -> dict[str, Field]:
        return sale_terms.lot_fields(currency)
