"""One form for each kind of item on the loss account."""

from typing import Any

from django.forms import Field

from auctions.models import Auction
from defaults.models import Default
from fund import item_kinds
from journal.refusals import NotFound
from portal import choices, forms
from portal.calls import Call

KINDS: dict[str, tuple[Any, str, str]] = {
    "cost": (item_kinds.Cost, "Cost", "It adds to the group's loss."),
    "independent_trade": (
        item_kinds.TradeItem,
        "Independent trade",
        "A sale outside an auction, which counts as the sale of that currency's unit.",
    ),
    "further_contribution": (
        item_kinds.FurtherContribution,
        "Further Contribution",
        "What a member has delivered, within its Liability Cap.",
    ),
    "unpaid_penalty": (
        item_kinds.UnpaidPenalty,
        "Unpaid penalty",
        "A penalty counts as received unless it is entered here. Strike it once it is paid.",
    ),
    "indemnity": (
        item_kinds.IndemnityItem,
        "Indemnity",
        "Paid by the clearing agent of a defaulted ISA Direct member.",
    ),
    "recovery": (item_kinds.Recovery, "Recovery", "It repays the layers in reverse order."),
}


class ItemForm(forms.ActionForm):
    button = "Enter"

    def __init__(self, call: Call, default: Default, kind: str) -> None:
        super().__init__(call)
        if kind not in KINDS:
            raise NotFound("kind of item")
        self.kind = kind
        self.model, self.title, self.intro = KINDS[kind]  # type: ignore[misc]
        sales = default.auctions.filter(kind=Auction.Kind.DM, state=Auction.State.CLOSED)
        case = default.opening
        fields: dict[str, Field] = {
            "auction": forms.choice("DM Auction", sales.values_list("code", "code")),
            "member": forms.choice(
                "Member", [(code, f"{case.members[code].name} ({code})") for code in case.survivors]
            ),
            "group": forms.choice("Liquidation group", choices.relevant_groups(default)),
            "currency": forms.choice("Currency", choices.currencies(default)),
            "price": forms.amount("Price", "What the counterparty pays; negative if it is paid."),
            "amount": forms.amount("Amount, EUR"),
            "note": forms.long_text("Note", required=False),
        }
        self.fields = {name: f for name, f in fields.items() if name in self.model.model_fields}

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return given | {"kind": self.kind}
