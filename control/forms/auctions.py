"""Proposing an auction, and changing one that runs."""

from typing import Any, ClassVar

from django.forms import IntegerField
from pydantic import BaseModel

from auctions.announcing import NewDmAuction, NewHedgingAuction
from auctions.obligations import obligation_views
from auctions.terms import LONGEST_SECONDS, PRODUCTS, TIE_BREAKS, DmTerms, OpenHedgingTerms
from defaults.models import Default
from hedging.guidance import guidance
from portal import choices, forms
from portal.calls import Call


def minutes(label: str) -> IntegerField:
    return IntegerField(label=label, min_value=1, max_value=LONGEST_SECONDS // 60)


class AuctionForm(forms.ActionForm):
    button = "Propose"
    intro = "The committee can advise on the terms at once. Bidders hear once they are approved."
    kind: str

    unit = forms.choice("For", [])
    code = forms.text("Code", "What everyone will call this auction.")
    opens_at = forms.moment("Opens", "Leave it empty to open on approval.", required=False)
    window_seconds = minutes("Minutes open")

    def __init__(self, call: Call, default: Default, unit: str) -> None:
        units = [pair for pair in choices.units(default) if pair[0] == unit] or choices.units(
            default
        )
        unit = units[0][0]
        group, _, currency = unit.rpartition("/")
        number = default.auctions.filter(kind=self.kind, currency=currency).count() + 1
        initial = {
            "unit": unit,
            "code": f"{self.kind[0].upper()}-{currency}-{number}",
            "window_seconds": 30,
            "offer_seconds": 15,
            "tie_break": "time",
            "products": ["IRS", "OIS"],
        }
        super().__init__(call, initial)
        self.fields["unit"] = forms.choice("For", units)
        self.ask_for_firms(call, default, group, currency)
        if "files" in self.model.model_fields:
            self.fields["files"] = forms.Uploads(label="Portfolio files", required=False)
        self.fields["notes"] = forms.long_text("Notes for bidders", required=False)

    def ask_for_firms(self, call: Call, default: Default, group: str, currency: str) -> None:
        self.obligations = obligation_views(call.role, default, group, currency)
        obliged = {each.member for each in self.obligations if each.mandatory}
        others = [firm for firm in choices.firms(default.house) if firm[0] not in obliged]
        help_text = "A client needs its member's consent. Who must bid is shown below."
        self.fields["voluntary"] = forms.several("Voluntary bidders", others, help_text)

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        given["group"], _, given["currency"] = given.pop("unit").rpartition("/")
        return {n: v * 60 if n.endswith("_seconds") else v for n, v in given.items()}

    def field_for(self, place: str) -> str | None:
        return "unit" if place in ("group", "currency") else super().field_for(place)


class OpenHedgingForm(AuctionForm):
    model: ClassVar[type[BaseModel]] = OpenHedgingTerms
    title = "Propose a Hedging Auction"
    kind = "hedging"

    units = forms.amount("Units for sale")
    disclose_units = forms.tick("Tell bidders how many units are for sale")
    minimum_units = forms.amount("Minimum units for each firm")
    max_spread = forms.amount("Maximum Hedging Spread", "For one unit, in the auction's currency.")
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
        self.fields["invited"] = forms.several("Invited firms", ranked, help_text)
        self.initial = {**self.initial, "invited": [firm.member for firm in found.ranking]}
        if found.spread:
            advice = f" The surveys suggest {found.spread} times the DV01 of one unit's swaps."
            self.fields["max_spread"].help_text += advice


class HedgingForm(OpenHedgingForm):
    model = NewHedgingAuction
    hedge_side = forms.choice(
        "The winners take over",
        [("A", "Portfolio A"), ("B", "Portfolio B")],
        "Bidders are not told. Make sure that the files do not give it away.",
    )


class UnitForm(AuctionForm):
    model = DmTerms
    title = "Propose a DM Auction"
    kind = "dm"

    mid_market_value = forms.amount(
        "Official Mid-Market Value", "Only to replace Closeout's own figure.", required=False
    )
    initial_margin = forms.amount("Official Initial Margin", required=False)
    figures_reason = forms.text("Why official figures", required=False)


class DmForm(UnitForm):
    model = NewDmAuction
    mid_market_value = forms.amount(
        "Mid-Market Value", "From the winner's side. Bidders never see it."
    )
    initial_margin = forms.amount("Initial Margin", "In the auction's currency.")
    figures_reason = forms.text("Source of these figures", required=False)
