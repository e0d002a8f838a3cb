"""One form for each kind of item on the loss account."""

from typing import Any

from django.forms import Field

from auctions.models import Auction
from closeout.apps.committee.standing_advice import advised_against
from closeout.apps.fund.loss_account import item_kinds
from closeout.callers.calls import Call
from closeout.reports.statements.layers import layer_name
from closeout.web.common import choices, forms
from closeout.web.fund.movement_form import fields_of
from closeout_core.rulebook.carried import SSITG_PLACES
from closeout_core.rulebook.house.words import house_words
from journal.refusals import NotFound
from members.defaults.models import Default

FCM_RIGHT = "a right under Chapter I Number 9.6 of the FCM Regulations is being exercised, and "
KINDS: dict[str, tuple[Any, str, str]] = {
    "cost": (item_kinds.Cost, "Cost", "It adds to the group's loss. A negative one lowers it."),
    "independent_trade": (
        item_kinds.TradeItem,
        "Independent trade",
        "A sale outside an auction: of that currency's whole unit, or of a part of it.",
    ),
    "cash_settlement": (
        item_kinds.TradeItem,
        "Cash settlement",
        "That currency's unit, or a part, was settled in cash (4.4). It counts as a sale.",
    ),
    "further_contribution": (
        item_kinds.FurtherContribution,
        "Further Contribution",
        "What a member has delivered against a demand, in whole or in part.",
    ),
    "penalty_received": (
        item_kinds.PenaltyReceived,
        "Penalty received",
        "It joins the Dedicated Amount at once. With no amount, all that is still owed.",
    ),
    "indemnity": (
        item_kinds.IndemnityItem,
        "Indemnity",
        "Paid by the clearing agent of a defaulted ISA Direct member, at once or in parts. With "
        "one, even of 0, paragraphs 4 to 13 are skipped.",
    ),
    "ssitg_order": (
        item_kinds.SsitgOrder,
        "Move the SSITG",
        f"Only under recovery: {FCM_RIGHT}an indicator of the recovery plan is triggered "
        "(3.1.3 (2)).",
    ),
    "recovery": (
        item_kinds.Recovery,
        "Recovery",
        "It repays the layers in reverse order, once the result is published again.",
    ),
}
AGAINST_ADVICE = (
    " The committee has advised against this. Before a DM Auction, it is allowed only on terms "
    "fixed beforehand, and if it costs the survivors nothing. A notice to BaFin will be drafted."
)
PAYMENTS = ("further_contribution", "penalty_received")  # Entered beside what they pay.
LINKED = ("member", "auction", "group", "currency", "lot")


def kinds_on_offer(default: Default) -> list[tuple[str, str]]:
    case = default.opening
    hidden = PAYMENTS if case.members[case.defaulter].agent else (*PAYMENTS, "indemnity")
    sales = ("independent_trade", "cash_settlement") if default.finished_at else ()
    return [(kind, title) for kind, (_, title, _) in KINDS.items() if kind not in hidden + sales]


def _lot_field(default: Default) -> dict[str, Field]:
    """A default without lots is not asked for one."""
    named = default.auctions.sales().exclude(lot="").exclude(state=Auction.State.REJECTED)
    names = {*named.values_list("lot", flat=True), *default.lots.values_list("name", flat=True)}
    lots = [(lot, lot) for lot in sorted(names)]
    help_text, rest = "All that is left of it was sold.", "None: what has not been auctioned"
    field = forms.choice("Lot", lots, help_text, required=False, otherwise=rest)
    return {"lot": field} if lots else {}


class ItemForm(forms.ActionForm):
    """The form for one kind of item on the loss account."""

    button = "Enter"

    def __init__(self, call: Call, default: Default, kind: str) -> None:
        super().__init__(call, {name: call.text(name) for name in LINKED})
        if kind not in KINDS:
            raise NotFound("kind of item")
        self.kind, case = kind, default.opening
        self.model, self.title, intro = KINDS[kind]  # type: ignore[misc]
        self.intro = house_words(intro.replace(FCM_RIGHT, "") if case.rulebook else intro)
        closed = default.auctions.sales().filter(state=Auction.State.CLOSED)
        fields: dict[str, Field] = {
            "member": forms.choice(
                "Member", [(code, f"{case.members[code].name} ({code})") for code in case.survivors]
            ),
            "auction": forms.choice("DM Auction", [(sale.code, sale.code) for sale in closed]),
            "group": forms.choice("Liquidation group", choices.relevant_groups(default)),
            "currency": forms.choice("Currency", choices.currencies(default)),
            **_lot_field(default),
            "price": forms.amount(
                "Price", "In that currency: what the clearing house receives. Negative if it pays."
            ),
            "amount": forms.fund_amount("Amount"),
            "collected": forms.tick("It was overdue, and collected from the cash account"),
            "before": forms.choice(
                "Use it before", [(str(p), layer_name(p)) for p in SSITG_PLACES]
            ),
            "indicator": forms.text("Recovery indicator"),
        }
        if kind == "independent_trade" and advised_against(default, kind):
            self.intro += house_words(AGAINST_ADVICE)
            fields["terms_fixed"] = forms.tick("Its terms were fixed before it was entered into")
            fields["reason"] = forms.long_text("Why the board departs from the advice")
        fields |= {
            "note": forms.long_text("Note"),
            "rest_value": forms.amount(
                "Value of the rest", "In the same currency. It counts at this until it is sold."
            ),
            "trades": forms.long_text(
                "Trades sold", "If the portfolio is loaded: their ids, one a line."
            ),
        }
        fields["rest_value"].heading = "If only a part was sold"  # type: ignore[attr-defined]
        self.fields = fields_of(self.model, fields)

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        if "trades" in given:
            given["trades"] = list(filter(None, map(str.strip, given["trades"].splitlines())))
        if self.kind == "cash_settlement":
            return given | {"kind": "independent_trade", "cash_settlement": True}
        return given | {"kind": self.kind}
