"""The house, its groups, its members and their people."""

from typing import Any

from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from members.firms import MemberDetails, MemberView
from members.house import GroupDetails, HouseDetails

FROZEN = "A default that is already declared keeps the figures that it began with."
PAYMENTS = "A balance typed here is an opening one, or a correction. Record payments under Fund."


class HouseForm(forms.ActionForm):
    model = HouseDetails
    title = "The clearing house"
    intro = f"{FROZEN} {PAYMENTS}"
    name = forms.text("Name")
    time_zone = forms.text("Time zone", "Every deadline is shown in it.")
    dedicated_amount = forms.amount("Dedicated Amount, EUR")
    ssitg = forms.amount("Second skin in the game (SSITG), EUR")
    further_dedicated_used = forms.amount("Further Dedicated Amount used so far, EUR")


class GroupForm(forms.ActionForm):
    model = GroupDetails
    title = "Liquidation group"
    intro = FROZEN
    code = forms.text("Code", "Such as IRS.")
    name = forms.text("Name", required=False)
    total_margin = forms.amount("Margin of all members in this group, EUR")


class MemberForm(forms.ActionForm):
    model = MemberDetails
    intro = f"{FROZEN} {PAYMENTS}"
    code = forms.text("Code")
    name = forms.text("Name", required=False)
    contribution = forms.amount(
        "Contribution held, EUR", "For a new member, by default its requirements.", required=False
    )
    excess = forms.amount("Excess contribution, EUR", required=False)
    assessment_exempt = forms.tick("Exempt from Further Contributions")

    def __init__(self, call: Call, known: MemberView | None) -> None:
        super().__init__(call, _as_typed(known) if known else None)
        self.title = f"Change {known.name or known.code}" if known else "Add a member"
        self.fields["code"].disabled = known is not None
        self.fields["agent"] = forms.choice(
            "Clearing agent",
            choices.firms(call.role.house),
            "Of an ISA Direct member.",
            required=False,
        )
        for code, name in choices.groups(call.role.house):
            requirement = forms.amount("Contribution requirement, EUR", required=False)
            requirement.heading = name  # type: ignore[attr-defined]
            self.fields |= {
                f"requirements.{code}": requirement,
                f"licences.{code}": forms.text(
                    "Licensed currencies", "Such as EUR USD.", required=False
                ),
                f"currency_shares.{code}": forms.ByCurrency(
                    "Shares by currency", "For penalties, if known. One a line, such as EUR 3/4."
                ),
            }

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


def _as_typed(member: MemberView) -> dict[str, Any]:
    typed = dict(member) | {"excess": f"{member.excess:,.2f}"}
    typed["contribution"] = f"{member.held:,.2f}"
    typed |= {f"requirements.{g}": f"{amount:,.2f}" for g, amount in member.requirements.items()}
    typed |= {f"licences.{g}": " ".join(currencies) for g, currencies in member.licences.items()}
    return typed | {f"currency_shares.{g}": shares for g, shares in member.currency_shares.items()}
