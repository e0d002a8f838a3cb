"""One form for each kind of movement on the ledger."""

from typing import Any

from django.forms import Field

from closeout.apps.fund.accounts import FundAccount
from closeout.apps.ledger import movement_kinds as kinds
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout_core.money import fund_currency
from closeout_core.rulebook.house.plain_words import due_within
from journal.refusals import NotFound

KINDS: dict[str, tuple[Any, str, str]] = {
    "cash": (kinds.Cash, "Cash provided", "It meets any shortfall. The rest is excess."),
    "securities": (
        kinds.Securities,
        "Securities provided",
        "They count at their market value, less the haircut.",
    ),
    "revaluation": (kinds.Revaluation, "Revaluation", "Give the value of the whole holding."),
    "requirement": (
        kinds.SetRequirement,
        "New requirement",
        "The member is notified. A shortfall is due {due}.",
    ),
    "interest": (kinds.Interest, "Interest or income", "It is credited in cash."),
    "expense": (kinds.Expense, "Expenses", "Charged to the excess first, then the contribution."),
    "collection": (
        kinds.Collection,
        "Collect a shortfall",
        "Records that the whole overdue shortfall was taken from the member's cash account.",
    ),
    "release": (kinds.Release, "Release excess", "In cash, or in one security."),
    "leaving": (
        kinds.Leaving,
        "Leaving",
        "Until its last trade is settled, a leaver stays liable and its contribution is held.",
    ),
    "staying": (
        kinds.Staying,
        "Remove the leaving",
        "For a leaving that was entered in error, or called off. The firm is a full member again.",
    ),
    "final_release": (
        kinds.FinalRelease,
        "Release everything",
        "To a leaver once its date has come, or to the estate once its default is finished and "
        "everybody is repaid. This cannot be reversed.",
    ),
    "own_resources": (kinds.OwnResources, "Change own resources", "A negative amount takes out."),
    "non_default_loss": (kinds.NonDefaultLoss, "Non-Default Loss", "It is met from the SSITG."),
}
FOR_MEMBERS = [
    (kind, title) for kind, (model, title, _) in KINDS.items() if "member" in model.model_fields
]


def movements_on_offer(account: FundAccount) -> list[tuple[str, str]]:
    """The kinds of movement, without those that this account would refuse today."""
    possible = {
        "revaluation": account.securities,
        "collection": account.overdue,
        "release": account.excess,
        "staying": account.left_on,
        "final_release": account.releasable,
    }
    return [(kind, title) for kind, title in FOR_MEMBERS if possible.get(kind, True)]


class MovementForm(forms.ActionForm):
    """The form for one kind of movement on the ledger."""

    button = "Propose"

    def __init__(self, call: Call, kind: str) -> None:
        if kind not in KINDS:
            raise NotFound("kind of movement")
        super().__init__(call, {name: call.text(name) for name in ("member", "amount")})
        self.kind, house = kind, call.role.house
        self.model, self.title, intro = KINDS[kind]  # type: ignore[misc]
        rules = call.role.house.rules_on(call.role.house.day_at(call.now))
        self.intro = intro.format(due=due_within(rules.periods.shortfall_business_days))
        resources = [("dedicated_amount", "Dedicated Amount"), ("ssitg", "SSITG")]
        fields: dict[str, Field] = {
            "member": forms.choice("Member", [(m.code, str(m)) for m in house.members.all()]),
            "resource": forms.choice("Resource", resources),
            "group": forms.choice("Liquidation group", choices.groups(house)),
            "amount": forms.fund_amount("Amount"),
            "by_currency": forms.ByCurrency(
                "Or by currency", f"A line each, in {fund_currency()}: USD 12m"
            ),
            "security": forms.text("Security", "Its ISIN or name."),
            "market_value": forms.fund_amount("Market value"),
            "haircut_percent": forms.amount("Haircut, per cent"),
            "left_on": forms.day("Termination takes effect on"),
            "settled_on": forms.day("Last trade settled on"),
            "note": forms.text(
                "Note", "The member reads it too." if kind in dict(FOR_MEMBERS) else ""
            ),
        }
        self.fields = fields_of(self.model, fields)

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        if "haircut_percent" in given:
            given["haircut_percent"] = given["haircut_percent"].removesuffix("%").strip()
        return given | {"kind": self.kind}


def fields_of(model: Any, fields: dict[str, Field]) -> dict[str, Field]:
    """Those of the fields that the model has, required where it requires them."""
    kept = {name: field for name, field in fields.items() if name in model.model_fields}
    for name, field in kept.items():
        field.required = model.model_fields[name].is_required()
    return kept
