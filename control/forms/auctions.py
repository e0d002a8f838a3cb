"""Proposing an auction, and changing one that runs."""

from typing import Any, ClassVar

from django.forms import IntegerField, ValidationError
from pydantic import BaseModel

from auctions.announcing import NewDmAuction, NewHedgingAuction
from auctions.changes import Excuse, Extension
from auctions.figures import Override
from auctions.models import Auction
from auctions.terms import LONGEST_SECONDS, TIE_BREAKS, DmTerms, OpenHedgingTerms
from defaults.models import Default
from hedging.residual import NewSecondOffer
from members.models import Licence
from portal import choices, forms
from portal.calls import Call


def minutes(label: str) -> IntegerField:
    return IntegerField(label=label, min_value=1, max_value=LONGEST_SECONDS // 60)


class AuctionForm(forms.ActionForm):
    button = "Propose"
    intro = "The committee can advise on the terms at once. Bidders hear once they are approved."
    kind: str
    firm_lists: dict[str, tuple[str, str]]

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
        licensed = Licence.objects.filter(
            member__house=default.house, group__code=group, currency=currency
        )
        initial = {
            "unit": unit,
            "code": f"{self.kind[0].upper()}-{currency}-{number}",
            "window_seconds": 30,
            "offer_seconds": 15,
            "tie_break": "time",
            next(iter(self.firm_lists)): list(licensed.values_list("member__code", flat=True)),
        }
        super().__init__(call, initial)
        self.fields["unit"] = forms.choice("For", units)
        for name, (label, help_text) in self.firm_lists.items():
            self.fields[name] = forms.several(label, choices.firms(default.house), help_text)
        if "files" in self.model.model_fields:
            self.fields["files"] = forms.Uploads(label="Portfolio files", required=False)
        self.fields["notes"] = forms.long_text("Notes for bidders", required=False)

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        given["group"], _, given["currency"] = given.pop("unit").rpartition("/")
        return {n: v * 60 if n.endswith("_seconds") else v for n, v in given.items()}

    def field_for(self, place: str) -> str | None:
        return "unit" if place in ("group", "currency") else super().field_for(place)


class OpenHedgingForm(AuctionForm):
    model: ClassVar[type[BaseModel]] = OpenHedgingTerms
    title = "Propose a Hedging Auction"
    kind = "hedging"
    firm_lists = {"invited": ("Invited firms", "Each must quote the minimum.")}

    units = forms.amount("Units for sale")
    disclose_units = forms.tick("Tell bidders how many units are for sale")
    minimum_units = forms.amount("Minimum units for each firm")
    max_spread = forms.amount("Maximum Hedging Spread", "For one unit, in the auction's currency.")
    tie_break = forms.choice("At equal prices", TIE_BREAKS.items())
    offer_seconds = minutes("Minutes to answer a residual offer")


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
    firm_lists = {
        "mandatory": ("Mandatory Participants", "Each pays a penalty if it does not bid."),
        "voluntary": ("Voluntary bidders", ""),
    }

    mid_market_value = forms.amount(
        "Official Mid-Market Value", "Only to replace Closeout's own figure.", required=False
    )
    initial_margin = forms.amount("Official Initial Margin", required=False)
    figures_reason = forms.text("Why official figures", required=False)
    selected_participants = forms.long_text(
        "Selected Auction Participants", "One a line: appointing firm; participant.", required=False
    )

    def clean_selected_participants(self) -> dict[str, list[str]]:
        selected: dict[str, list[str]] = {}
        for line in filter(str.strip, self.cleaned_data["selected_participants"].splitlines()):
            firm, *others = map(str.strip, line.split(";"))
            if len(others) != 1:
                raise ValidationError(f'"{line}" should be two codes with a semicolon between.')
            selected.setdefault(firm, []).extend(others)
        return selected


class DmForm(UnitForm):
    model = NewDmAuction
    mid_market_value = forms.amount(
        "Mid-Market Value", "From the winner's side. Bidders never see it."
    )
    initial_margin = forms.amount("Initial Margin", "In the auction's currency.")
    figures_reason = forms.text("Source of these figures", required=False)


class OverrideForm(forms.ReasonForm):
    model = Override
    intro = "They replace Closeout's in the Juniorization Threshold. Both are kept."
    button = "Propose"
    field_order = ["mid_market_value", "initial_margin"]
    mid_market_value = forms.amount("Mid-Market Value", "From the winner's side.")
    initial_margin = forms.amount("Initial Margin")


class ExtensionForm(forms.ReasonForm):
    model = Extension
    intro = "It must be approved before the present closing time. Bidders will read the reason."
    button = "Propose"
    field_order = ["closes_at"]
    closes_at = forms.moment("New closing time")


class CancellationForm(forms.ReasonForm):
    intro = "Its bids will never be opened, and it counts for no ratio. Bidders read the reason."
    button = "Propose to cancel"


class ExcuseForm(forms.ReasonForm):
    model = Excuse
    intro = "The auction then counts for none of the firm's ratios, and costs it no penalty."
    button = "Propose"

    def __init__(self, call: Call, auction: Auction) -> None:
        super().__init__(call, {"member": call.request.GET.get("member")})
        invited = auction.invitations.filter(excused_at=None).select_related("member")
        firms = [(invitation.member.code, str(invitation.member)) for invitation in invited]
        self.fields = {"member": forms.choice("Firm", firms), **self.fields}


class SecondOfferForm(forms.ActionForm):
    model = NewSecondOffer
    intro = "It goes at once to the firms with failed units that did not accept the first offer."
    button = "Make the offer"
    price = forms.amount("Price for one unit", "What the firm pays; negative if it is paid.")
    seconds = minutes("Minutes to answer")

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return given | {"seconds": given["seconds"] * 60}
