"""What operators enter: accounts, collateral, market data, compressions and porting."""

from typing import Any

from django.forms import ValidationError

from closeout.apps.clearing.book.accounts import CollateralMove, NewBook
from closeout.apps.portfolio.hand_over import HandOver
from closeout.apps.portfolio.uploads import MarketFiles
from closeout.callers.calls import Call
from closeout.callers.clearing_inputs import CompressionProposal
from closeout.web.cleared_book.forms.changes import rows
from closeout.web.common import choices, forms
from closeout.workflows.porting import Porting
from members.defaults.models import Default
from members.models import Account


class AccountForm(forms.ActionForm):
    """The form for opening an account."""

    model = NewBook
    title = "Open an account"
    intro = "Each account is margined on its own, against collateral of its own."
    button = "Open it"

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        self.fields = {
            "member": forms.choice("Member", choices.firms(call.role.house)),
            "code": forms.text("Code", "Such as OWN. Trade sources name the account by this."),
            "kind": forms.choice("Kind", [(k.value, k.label) for k in Account.Kind]),
            "group": forms.choice("Liquidation group", choices.groups(call.role.house)),
            "currencies": forms.text(
                "Currencies", "Such as EUR USD. By default, all that it may clear.", required=False
            ),
            "suspension": forms.tick(
                "It is a suspension account",
                "A client account for one executing party's trades, until they are allocated.",
            ),
        }

    def clean_currencies(self) -> list[str]:
        typed: str = self.cleaned_data["currencies"]
        return typed.upper().replace(",", " ").split()


class CollateralForm(forms.ActionForm):
    """The form for a delivery or a return of collateral."""

    model = CollateralMove
    button = "Record it"
    amount = forms.fund_amount("Amount", "After haircuts. Negative for what you return.")
    reference = forms.text("Payment reference", "The same reference counts only once.")


class ClearedMarketForm(forms.ActionForm):
    """The form for uploading the cleared book's market data."""

    model = MarketFiles
    title = "Upload market data"
    intro = (
        "Each file replaces the earlier one of its name, so send curves with their history. "
        "Every account's margin is then worked out again."
    )
    button = "Read the files"
    files = forms.Uploads(  # type: ignore[assignment]
        label="Files", help_text="A zip of the market folder, or single files like EUR-ESTR.csv."
    )


class CompressionForm(forms.ActionForm):
    """The form for a compression proposal."""

    model = CompressionProposal
    title = "Enter a compression proposal"
    intro = (
        "It must leave each account's cash flows as they are. It is applied once every "
        "participant has accepted it and is covered; each sees only its own part."
    )
    button = "Put it to the participants"
    name = forms.text("Name of the run")
    terminating = forms.long_text("Positions that end", "Such as P3-12 P3-13 P5-27.")
    fees = forms.long_text(
        "Termination fees", "One a line: ATL/OWN; EUR; -1,500.00 if it pays.", required=False
    )
    accept_by = forms.moment("To be accepted by")

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        self.fields["files"] = forms.Uploads(
            label="Resulting trades",
            help_text="A trade table or FpML, from each holder's side, with ids like ATL/OWN/1.",
            required=False,
        )

    def clean_terminating(self) -> list[str]:
        typed: str = self.cleaned_data["terminating"]
        return typed.replace(",", " ").replace(";", " ").split()

    def clean_fees(self) -> list[dict[str, Any]]:
        fees = rows(self.cleaned_data["fees"], "account", "currency", "amount")
        if any(len(fee) < 3 for fee in fees):
            raise ValidationError("Give each as account; currency; amount.")
        return fees


class PortingForm(forms.ActionForm):
    """The form for porting a defaulter's client account."""

    model = Porting
    intro = (
        "Once the other member accepts and the account is covered, its trades and collateral "
        "leave the default. This is possible until one of its currencies goes on sale."
    )
    button = "Ask the member"

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        self.fields = {
            "to_member": forms.choice("To", choices.firms(call.role.house)),
            "code": forms.text("The account's code there", "By default, the same.", required=False),
        }


class HandOverForm(forms.ActionForm):
    """The form for booking an independent trade to its buyer."""

    model = HandOver
    title = "Book an independent trade to its buyer"
    intro = "The trades pass to the buyer's own account, at the price on the loss account."
    button = "Propose"

    def __init__(self, call: Call, default: Default) -> None:
        super().__init__(call, {name: call.text(name) for name in ("group", "currency")})
        self.fields = {
            "group": forms.choice("Liquidation group", choices.relevant_groups(default)),
            "currency": forms.choice("Currency", choices.currencies(default)),
            "member": forms.choice("Buyer", choices.firms(call.role.house)),
        }
