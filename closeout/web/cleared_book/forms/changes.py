"""What members enter: transfers, netting, splits, terminations and their answers."""

import re
from typing import Any

from django.forms import TextInput, ValidationError

from closeout.apps.clearing.access import book_for
from closeout.apps.clearing.book.views import account_views
from closeout.apps.clearing.instructions.consents import FREE_TO_LEAVE, Agreement, Withdrawal
from closeout.apps.clearing.instructions.views import InstructionView
from closeout.apps.clearing.models import AccountBook
from closeout.apps.clearing.post_trade.early_termination import EarlyTermination
from closeout.apps.clearing.post_trade.netting import Designation
from closeout.apps.clearing.post_trade.splits import Split
from closeout.apps.clearing.post_trade.transfers import GROUNDS, Transfer
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from members.models import House


def rows(typed: str, *columns: str) -> list[dict[str, Any]]:
    """Lines whose cells are parted by semicolons or, as pasted from a spreadsheet, by tabs."""
    lines = [re.split(r"[;\t]", line.strip()) for line in typed.splitlines() if line.strip()]
    if any(len(cells) > len(columns) for cells in lines):
        raise ValidationError(f"A line holds {'; '.join(columns)}, and no more.")
    named = (zip(columns, map(str.strip, cells), strict=False) for cells in lines)
    return [{column: cell for column, cell in line if cell} for line in named]


def own_accounts(call: Call, but: int = 0) -> choices.Choices:
    prefix, views = f"{call.role.firm.code}/", account_views(call.role)
    return [(v.name.removeprefix(prefix), f"{v.name}, {v.kind}") for v in views if v.id != but]


def _picked(call: Call) -> str:
    return "\n".join(call.request.GET.getlist("position"))


class WithAgreedAmount(forms.ActionForm):
    """A form with a field for an amount that the parties have agreed."""

    def add_agreed_amount(self) -> None:
        self.fields["agreed"] = forms.ByCurrency(
            "A further amount that you pay", "Such as USD 25,000.00. Negative if you receive it."
        )
        self.fields["agreed"].widget = TextInput()

    def clean_agreed(self) -> dict[str, str] | None:
        given = [{"currency": c, "amount": a} for c, a in self.cleaned_data["agreed"].items()]
        if given[1:]:
            raise ValidationError("Give one amount.")
        return given[0] if given else None


class TransferForm(WithAgreedAmount):
    """The form for transferring trades to another account."""

    model = Transfer
    intro = (
        "Another member must accept by 22:00 Frankfurt time, and both accounts must stay covered. "
        "If one is not, a single trade waits for collateral, and several are rejected. "
        "A client's trades that go to your own account are converted into yours."
    )
    button = "Request the transfer"
    positions = forms.long_text(
        "Positions", "One a line: P3-12 for all of it, or P3-12; 25m for a part.", required=False
    )
    whole_account = forms.tick("Every trade in this account instead")

    def __init__(self, call: Call, account_id: int) -> None:
        super().__init__(call, {"positions": _picked(call)})
        clearing = call.role.house.members.filter(books__isnull=False).exclude(id=call.role.firm.id)
        others = [(firm.code, str(firm)) for firm in clearing.distinct()]
        self.fields |= {
            "to_member": forms.choice("To another member", others, required=False),
            "to_account": forms.choice(
                "Or to another account of yours", own_accounts(call, account_id), required=False
            ),
            "ground": forms.choice(
                "Ground", GROUNDS.items(), forms.house_words("You warrant this, by 2.7 (5).")
            ),
            "at_last_price": forms.tick(
                "The receiver pays the last evaluation price",
                "Otherwise you pay back their Variation Settlement, and the receiver is paid it.",
            ),
        }
        self.add_agreed_amount()

    def clean_positions(self) -> list[dict[str, Any]]:
        return rows(self.cleaned_data["positions"], "position", "notional")


class NettingForm(EditForm[House]):
    """The form for netting an account's trades."""

    model = Designation
    intro = "Trades with the same terms are replaced by fewer, with the same cash flows."
    button = "Net them"
    level = forms.choice(
        "Netting Level", [(level.value, level.label) for level in AccountBook.Netting]
    )
    positions = forms.long_text("Positions", "By default, the whole account.", required=False)
    daily = forms.tick("Also net the whole account after every daily run")

    def __init__(self, call: Call, account_id: int) -> None:
        self.account_id = account_id
        initial = {"positions": _picked(call), "level": AccountBook.Netting.ACCUMULATE}
        super().__init__(call, call.role.house, initial)

    def in_force(self, row: House) -> dict[str, str]:
        return {"Daily netting": book_for(self.role, self.account_id).get_netting_display()}

    def would_replace(self, name: str) -> bool:
        given = self.cleaned_data
        return bool(given.get("daily")) or given.get("level") == AccountBook.Netting.NONE

    def clean_positions(self) -> list[str]:
        typed: str = self.cleaned_data["positions"]
        return typed.replace(",", " ").replace(";", " ").split()


class SplitForm(forms.ActionForm):
    """The form for splitting a trade."""

    model = Split
    intro = "The pieces stay in the same account, and can then no longer be terminated early."
    button = "Split it"
    pieces = forms.long_text(
        "Pieces", "One a line: notional; reference, such as 60m; FUND-A. They add up to the whole."
    )

    def clean_pieces(self) -> list[dict[str, Any]]:
        return rows(self.cleaned_data["pieces"], "notional", "reference")


class TerminationForm(WithAgreedAmount):
    """The form for terminating a trade early."""

    model = EarlyTermination
    intro = (
        "Your counterparty and the clearing house must both accept by 22:00 Frankfurt time. "
        "It is then settled in cash at its last evaluation price."
    )
    button = "Request the termination"

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        if call.role.for_house:
            self.intro = forms.house_words(
                "By 1.2.3 (2), both trades end at once, at their last evaluation price."
            )
            self.button = "Terminate both trades"
            self.fields["reason"] = forms.long_text("The novation criterion that it did not meet")
        else:
            self.fields["notional"] = forms.amount("Notional", "By default, all.", required=False)
            self.add_agreed_amount()


class AcceptanceForm(forms.ActionForm):
    """The form for accepting an instruction."""

    model = Agreement
    title = "Accept"
    button = "Accept"

    def __init__(self, call: Call, *, names_account: bool) -> None:
        super().__init__(call)
        if names_account:
            self.fields["account"] = forms.choice("Into account", own_accounts(call))


class InstructionWithdrawalForm(forms.ActionForm):
    """The form for rejecting, declining or cancelling an open instruction."""

    model = Withdrawal
    intro = "It ends at once, and nothing is booked."
    reason = forms.long_text("Reason", "The other parties may read this.", required=False)

    def __init__(self, call: Call, seen: InstructionView) -> None:
        super().__init__(call)
        verb = "Reject" if call.role.for_house else "Decline" if seen.needs_my_consent else "Cancel"
        self.title, self.button = f"{verb}: {seen.title}", f"{verb} it"
        if verb == "Cancel" and seen.kind not in FREE_TO_LEAVE:
            self.intro = "If another member has agreed to it, that member must cancel it too."
