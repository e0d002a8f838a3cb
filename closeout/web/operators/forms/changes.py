"""Changing an auction that runs."""

from datetime import timedelta
from typing import Any

from django.forms import ValidationError

from auctions import figures
from auctions.bids.ladders import COLUMNS, layout_of
from auctions.bids.phoned import PhonedTicket
from auctions.changes import Extension
from auctions.excuses import Excuse, excusable
from auctions.figures import Override
from auctions.holds import HoldRequest
from auctions.invitations import Admission
from auctions.models import Auction
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from closeout.web.operators.forms.auctions import minutes
from closeout.workflows.decide_held import AsItStands
from hedging.residual import NewSecondOffer
from members.models import OPERATOR, House
from members.people import active_roles


def _invited(auction: Auction) -> choices.Choices:
    invited = auction.invitations.filter(excused_at=None).select_related("member")
    return [(invitation.member.code, str(invitation.member)) for invitation in invited]


class OverrideForm(EditForm[House], forms.ReasonForm):
    """The form for a DM Auction's official figures."""

    model = Override
    intro = "They replace Closeout's in the Juniorization Threshold. Both are kept."
    button = "Propose"
    field_order = ["mid_market_value", "initial_margin"]
    mid_market_value = forms.amount("Mid-Market Value", "From the winner's side.")
    initial_margin = forms.amount("Initial Margin")

    def __init__(self, call: Call, auction: Auction) -> None:
        self.auction = auction
        super().__init__(call, call.role.house)

    def in_force(self, row: House) -> dict[str, str]:
        return {
            f"{name} in force": amount
            for each in figures.figures_views(self.auction)
            if each.applies
            for name, amount in figures.summary(
                each.mid_market_value, each.initial_margin, self.auction.currency
            ).items()
        }


class ExtensionForm(forms.ReasonForm):
    """The form for a later closing time."""

    model = Extension
    intro = "It must be approved before the present closing time. Bidders will read the reason."
    button = "Propose"
    field_order = ["closes_at"]
    closes_at = forms.moment("New closing time")

    def __init__(self, call: Call, auction: Auction) -> None:
        later = max(auction.closes_at or call.now, call.now) + timedelta(minutes=15)
        super().__init__(call, {"closes_at": later})
        if auction.is_held:
            self.intro = (
                "Once approved, it takes bids again, and the bids that stand are kept. Bidders "
                "will read the reason, so do not say how many have bid, or that there is a quorum."
            )


class HoldForm(forms.ActionForm):
    """The form with which one operator has an auction held."""

    model = HoldRequest
    intro = (
        "It takes bids until its closing time, and is then held with its bids sealed. Two "
        "operators must then decide it, reopen it or cancel it. This cannot be taken back."
    )
    button = "Hold it at the close"
    reason = forms.long_text("Reason", "Bidders do not read this.")


class AsItStandsForm(forms.ActionForm):
    """The form for deciding a held auction."""

    model = AsItStands
    intro = (
        "Once approved, the bids are opened and the best valid ones must be accepted, whatever "
        "their price. If a firm may have been kept from changing its bid, reopen it instead."
    )
    button = "Propose to decide it"
    reason = forms.long_text("Reason", "For the journal and the report. Bidders do not read this.")


class CancellationForm(forms.ReasonForm):
    """The form for cancelling an auction."""

    intro = "Its bids will never be opened, and it counts for no ratio. Bidders read the reason."
    button = "Propose to cancel"


class ExcuseForm(forms.ReasonForm):
    """The form for excusing firms from an auction."""

    model = Excuse
    intro = (
        "The auction then counts for none of their ratios, and costs them no penalty. Before "
        "it is decided their bids are left out; after that, their trades stand."
    )
    button = "Propose"

    def __init__(self, call: Call, auction: Auction) -> None:
        super().__init__(call, {"members": call.request.GET.getlist("member")})
        firms = [(each.member.code, str(each.member)) for each in excusable(auction)]
        self.fields = {
            "all_without_bid": forms.tick(
                "Every firm that must bid and has not", "After an outage of ours, for example."
            ),
            "members": forms.several("These firms", firms),
            **self.fields,
        }


class SecondOfferForm(forms.ActionForm):
    """The form for the second offer of residual units."""

    model = NewSecondOffer
    intro = "It goes at once to the firms with failed units that did not accept the first offer."
    button = "Make the offer"
    price = forms.amount("Price for one unit", "What the firm pays; negative if it is paid.")
    seconds = minutes("Minutes to answer")

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return given | {"seconds": given["seconds"] * 60}


class AdmissionForm(forms.ActionForm):
    """The form for admitting a voluntary bidder."""

    model = Admission
    intro = "It may bid, and need not. A client needs the consent of its clearing member."
    button = "Admit"

    def __init__(self, call: Call, auction: Auction) -> None:
        super().__init__(call)
        invited = set(auction.invitations.values_list("member__code", flat=True))
        others = [firm for firm in choices.firms(call.role.house) if firm[0] not in invited]
        self.fields["member"] = forms.choice("Firm", others)


class PhonedForm(forms.ActionForm):
    """The form for a bid that a firm has phoned in."""

    model = PhonedTicket
    button = "Propose"
    intro = (
        "Only you and the operator whom you name will see the price. It counts from the moment "
        "that you enter it, if it is approved before the auction is decided."
    )

    def __init__(self, call: Call, auction: Auction) -> None:
        super().__init__(call)
        others = (
            active_roles()
            .filter(house=call.role.house, kind=OPERATOR, sponsor=None)
            .exclude(id=call.role.id)
        )
        self.fields["member"] = forms.choice("Firm", _invited(auction))
        if not auction.format.has_lines:
            help_text = "What the firm pays; negative if it is paid."
            self.fields["price"] = forms.amount(
                f"Price, {auction.currency}", f"{help_text} Empty only to withdraw.", required=False
            )
        else:
            self.layout = layout_of(auction)
            parts = "; ".join(COLUMNS[column] for column in self.layout)
            help_text = f"One a line: {parts}. A price is for one unit, and negative if received."
            self.fields["lines"] = forms.long_text("Lines", help_text, required=False)
        self.fields |= {
            "withdrawn": forms.tick("It withdraws its bid instead"),
            "approver": forms.choice("To be approved by", [(str(r), str(r)) for r in others]),
            "reason": forms.long_text(
                "Who called, and why", "Others read this: leave the price out."
            ),
            "confirm": forms.tick("The caller insists, despite any warning"),
        }

    def clean_lines(self) -> list[dict[str, Any]] | None:
        rows = [line.split(";") for line in self.cleaned_data["lines"].splitlines() if line.strip()]
        if any(len(row) != len(self.layout) for row in rows):
            parts = (
                "three parts, with semicolons" if self.layout[2:] else "two parts, with a semicolon"
            )
            raise ValidationError(f"Each line has {parts} between them.")
        return [
            {n: c.strip() or None for n, c in zip(self.layout, row, strict=True)} for row in rows
        ] or None
