"""The house, its groups, its members and their people."""

from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from closeout.workflows.money.balances import GroupEdit, HouseEdit, MemberEdit
from closeout.workflows.own_rules.adoption import currency_is_open
from closeout_core.money import figure, fund_currency
from members import firms, house
from members.firms import MemberDetails
from members.models import House, Member

FROZEN = "A default that is already declared keeps the figures that it began with."
PAYMENTS = "A balance typed here is an opening one, or a correction. Record payments under Fund."


class HouseForm(EditForm[House]):
    """The form for the clearing house's own details and resources."""

    model = HouseEdit
    title = "The clearing house"
    intro = f"{FROZEN} {PAYMENTS}"
    name = forms.text("Name")
    time_zone = forms.text("Time zone", "Every deadline is shown in it.")
    dedicated_amount = forms.fund_amount("Dedicated Amount")
    ssitg = forms.fund_amount("Second skin in the game (SSITG)")
    further_dedicated_used = forms.fund_amount("Further Dedicated Amount used so far")

    def stored(self, row: House) -> dict[str, Any]:
        return _with_separators(house.details_of(row))

    def in_force(self, row: House) -> dict[str, str]:
        """The first amount fixes the currency, which two operators may choose while it is typed."""
        shown = row.adopted_rules or currency_is_open(row)
        return {"The fund's currency": row.currency} if shown else {}

    def would_replace(self, name: str) -> bool:
        return name in self.standing


class GroupForm(EditForm[House]):
    """The form for a liquidation group."""

    model = GroupEdit
    title = "Liquidation group"
    intro = FROZEN
    code = forms.text("Code", "Such as IRS.")
    name = forms.text("Name", required=False)
    total_margin = forms.fund_amount("Margin of all members in this group")

    def __init__(self, call: Call, code: str | None) -> None:
        self.known = code
        super().__init__(call, call.role.house)
        self.fields["code"].disabled = code is not None

    def stored(self, row: House) -> dict[str, Any]:
        group = house.group_details(row, self.known) if self.known else None
        return _with_separators(group) if group else {}


class MemberForm(EditForm[House]):
    """The form for a member, new or to be changed."""

    model = MemberEdit
    intro = f"{FROZEN} {PAYMENTS}"
    code = forms.text("Code")
    name = forms.text("Name", required=False)
    contribution = forms.fund_amount(
        "Contribution held", "For a new member, by default its requirements.", required=False
    )
    excess = forms.fund_amount("Excess contribution", required=False)
    assessment_exempt = forms.tick("Exempt from Further Contributions")

    def __init__(self, call: Call, known: Member | None) -> None:
        self.known = known
        super().__init__(call, call.role.house)
        self.title = f"Change {known.name or known.code}" if known else "Add a member"
        self.fields["code"].disabled = known is not None
        self.fields["agent"] = forms.choice(
            "Clearing agent",
            choices.firms(call.role.house),
            "Of an ISA Direct member.",
            required=False,
        )
        for code, name in choices.groups(call.role.house):
            requirement = forms.fund_amount("Contribution requirement", required=False)
            requirement.heading = name  # type: ignore[attr-defined]
            self.fields |= {
                f"requirements.{code}": requirement,
                f"licences.{code}": forms.text(
                    "Licensed currencies", "Such as EUR USD.", required=False
                ),
                f"currency_shares.{code}": forms.ByCurrency(
                    "Shares by currency",
                    f"For penalties, if known. One a line, such as {fund_currency()} 3/4.",
                ),
            }

    def stored(self, row: House) -> dict[str, Any]:
        member = firms.member_details(row, self.known.code) if self.known else None
        return _as_typed(member) if member else {}

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        nested: dict[str, Any] = {}
        for name, value in given.items():
            part, _, group = name.partition(".")
            if not group:
                nested[name] = value
            elif value:
                licences = part == "licences" and value.upper().replace(",", " ").split()
                nested.setdefault(part, {})[group] = licences or value
        return nested


def _with_separators(details: BaseModel) -> dict[str, Any]:
    return {name: figure(v) if isinstance(v, Decimal) else v for name, v in details}


def _as_typed(member: MemberDetails) -> dict[str, Any]:
    typed = dict(member) | {"excess": figure(member.excess)}
    typed["contribution"] = figure(member.held)
    typed |= {f"requirements.{g}": figure(amount) for g, amount in member.requirements.items()}
    typed |= {f"licences.{g}": " ".join(currencies) for g, currencies in member.licences.items()}
    return typed | {f"currency_shares.{g}": shares for g, shares in member.currency_shares.items()}
