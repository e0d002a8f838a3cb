"""Declaring a default, and correcting its figures."""

from decimal import Decimal
from typing import Any

from django.forms import ValidationError

from closeout.apps.fund.loss_account.amendment import CorrectedFacts, facts_of
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from closeout.workflows.declare import Declaration
from closeout_core.money import figure, fund_currency, written
from members.defaults.facts import Facts
from members.defaults.models import Default
from members.models import House

EXAMPLE = forms.later(
    lambda: f"One line for each currency, such as {written(Decimal(600_000_000))}."
)


class FactsForm(forms.ActionForm):
    """What the forms for a default's facts share: exchange rates, and each group's position."""

    button = "Propose"

    def __init__(self, call: Call, initial: dict[str, Any] | None = None) -> None:
        super().__init__(call, initial)
        self.groups = dict(choices.groups(call.role.house))
        self.fields["fx"] = forms.ByCurrency(
            "Exchange rates",
            f"Units per {fund_currency()}, one currency a line, such as USD 1.0875.",
        )
        for code, name in self.groups.items():
            fields = {
                "relevant": forms.tick(f"The defaulter had trades in {name}"),
                "settled_value": forms.ByCurrency(
                    "Value at the last variation settlement",
                    f"From the defaulter's side. {EXAMPLE}",
                ),
                "collateral": forms.fund_amount("Its collateral", required=False),
                "other_costs": forms.fund_amount("Other costs so far", required=False),
                "client_accounts": forms.long_text(
                    "Client accounts",
                    f"One a line, in {fund_currency()}: name; collateral; loss. "
                    "Such as FUND; 5m; 3.2m.",
                    required=False,
                ),
            }
            fields["relevant"].widget.attrs["class"] = "opens-group"
            for field in list(fields.values())[1:]:
                field.widget.attrs["data-in-group"] = True
            self.fields |= {f"groups.{code}.{part}": field for part, field in fields.items()}
        self.fields["reason"] = forms.long_text(
            "Reason", "Your approver and the auditors read this."
        )

    def clean(self) -> None:
        for code in self.groups:
            given = self._position(self.cleaned_data, code)
            if not given.pop("relevant", False) and given:
                message = "Tick this, or empty the figures of this group."
                self.add_error(f"groups.{code}.relevant", message)
            rows = [
                line.split(";") for line in given.get("client_accounts", "").splitlines() if line
            ]
            accounts = {row[0].strip(): row[1:] for row in rows}
            place = f"groups.{code}.client_accounts"
            if len(accounts) < len(rows) or any(len(row) != 3 for row in rows):
                self.add_error(place, ValidationError("Give each once, as name; collateral; loss."))
            else:
                self.cleaned_data[place] = {
                    name: {"collateral": collateral.strip(), "loss": loss.strip()}
                    for name, (collateral, loss) in accounts.items()
                }

    def _position(self, given: dict[str, Any], code: str) -> dict[str, Any]:
        parts = ("relevant", "settled_value", "collateral", "other_costs", "client_accounts")
        return {part: value for part in parts if (value := given.get(f"groups.{code}.{part}"))}

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        positions = {code: self._position(given, code) for code in self.groups}
        groups = {code: p for code, p in positions.items() if p.pop("relevant", False)}
        return {n: v for n, v in given.items() if not n.startswith("groups.")} | {"groups": groups}


class DeclarationForm(FactsForm):
    """The form for declaring a default."""

    model = Declaration
    title = "Declare a default"
    intro = (
        "Once a second operator approves, the member is shut out, and all contributions and "
        "the rules in force are frozen for this default. The figures can be corrected later. "
        "Leave them empty for trades in the cleared book, which supplies them."
    )
    member = forms.choice("Member", [])
    date = forms.day("Day of termination")

    def __init__(self, call: Call, initial: dict[str, Any] | None = None) -> None:
        super().__init__(call, initial)
        self.fields["member"] = forms.choice("Member", choices.firms(call.role.house))


class AmendmentForm(EditForm[House], FactsForm):
    """The form for correcting a default's figures."""

    model = CorrectedFacts
    title = "Correct the figures"
    intro = "An exchange rate cannot change once an auction in its currency has been proposed."

    def __init__(self, call: Call, default: Default) -> None:
        self.default_id = default.id
        super().__init__(call, call.role.house)

    def stored(self, row: House) -> dict[str, Any]:
        self.facts = facts_of(row.defaults.get(id=self.default_id))
        return _as_typed(self.facts)

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        """The corrected facts. No field holds what unsold units are carried at, so that stays."""
        payload, today = super().payload(given), self.facts.groups
        for code, position in payload["groups"].items():
            if code in today and (carried := today[code].awaiting_auction) is not None:
                settled = today[code].settled_value
                position["awaiting_auction"] = {
                    # One that was carried at its settled value follows the correction.
                    ccy: value if carried.get(ccy) == settled.get(ccy) else carried[ccy]
                    for ccy, value in position.get("settled_value", {}).items()
                    if ccy in carried or ccy not in settled
                }
        return payload


def _as_typed(facts: Facts) -> dict[str, Any]:
    typed: dict[str, Any] = {"fx": facts.fx}
    for code, position in facts.groups.items():
        accounts = position.client_accounts.items()
        typed |= {
            f"groups.{code}.relevant": True,
            f"groups.{code}.settled_value": {
                c: figure(v, c) for c, v in position.settled_value.items()
            },
            f"groups.{code}.collateral": figure(position.collateral),
            f"groups.{code}.other_costs": figure(position.other_costs),
            f"groups.{code}.client_accounts": "\n".join(
                f"{name}; {figure(account.collateral)}; {figure(account.loss)}"
                for name, account in accounts
            ),
        }
    return typed
