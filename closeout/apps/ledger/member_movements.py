"""What each movement does to a member's balances."""

from datetime import date
from decimal import Decimal

from closeout.apps.ledger import movement_kinds as kinds
from closeout.apps.ledger.adjustments import set_requirements
from closeout.apps.ledger.balances import Key
from closeout.apps.ledger.holdings import Holdings
from closeout.apps.ledger.models import Account
from closeout_core.entered import twin_fault
from closeout_core.money import LIMIT, ZERO, ratio, written
from closeout_core.values import Faults
from journal.refusals import Refusal
from journal.times import dated
from members.house import group_named
from members.models import Member


class MemberMovements:
    """The movements on one member's account: a method for each kind, which gives its words."""

    def __init__(self, holdings: Holdings, member: Member, today: date) -> None:
        self.holdings, self.ledger, self.member, self.today = (
            holdings,
            holdings.ledger,
            member,
            today,
        )
        self.row = holdings.row(member)
        # Everything enters and leaves by the excess; the line is drawn again afterwards.
        self.excess = Key(Account.EXCESS, member.id)

    def requirement(self, new: kinds.SetRequirement) -> str:
        if (new.amount is None) != bool(new.by_currency):
            raise Faults([("amount", "give either the amount, or its parts by currency")])
        group = group_named(self.ledger.house, new.group, "group")
        amount = new.amount or sum(new.by_currency.values(), ZERO)
        if amount >= LIMIT:
            raise Faults(
                [("by_currency", "together, this has more than 15 digits before the point")]
            )
        values: dict[str, object] = {"amount": amount}
        if new.by_currency:
            shares = {c: ratio(part, amount) for c, part in new.by_currency.items()}
            values["currency_shares"] = shares
        self.member.requirements.update_or_create(group=group, defaults=values)
        set_requirements(self.ledger, self.member, self.member.requirements.select_related("group"))
        return f"Requirement for {new.group} set to {written(amount)}"

    def cash(self, new: kinds.Cash) -> str:
        self.ledger.pay_in(self.excess, new.amount)
        return f"Cash of {written(new.amount)} provided"

    def securities(self, new: kinds.Securities) -> str:
        parts = self.ledger.parts(Account.SECURITIES, self.member.id)
        if cause := twin_fault(new.security, (name for name, held in parts.items() if held)):
            raise Faults([("security", cause)])
        self.ledger.move(self._security(new.security), self.excess, new.accepted)
        return f"{new.security} provided, accepted at {written(new.accepted)}: {new.valuation()}"

    def revaluation(self, new: kinds.Revaluation) -> str:
        held = self._held(new.security)
        self.ledger.move(self._security(new.security), self.excess, new.accepted - held)
        return f"{new.security} revalued to {written(new.accepted)}: {new.valuation()}"

    def interest(self, new: kinds.Interest) -> str:
        self.ledger.pay_in(self.excess, new.amount)
        return f"Interest or income of {written(new.amount)} credited"

    def expense(self, new: kinds.Expense) -> str:
        _at_most(new.amount, self.holdings.held(self.member), "all that it holds")
        self.ledger.pay_in(self.excess, -new.amount)
        return f"Expenses of {written(new.amount)} charged"

    def collection(self, _: kinds.Collection) -> str:
        short, due_on = self.holdings.shortfall(self.member), self.row.shortfall_due_on
        if not short or not due_on:
            raise Refusal("no_shortfall", f"{self.member.code} has no shortfall.")
        if self.today <= due_on:
            raise Refusal(
                "not_overdue", f"{self.member.code} has until the end of {dated(due_on)}."
            )
        self.ledger.pay_in(self.excess, short)
        return f"Shortfall of {written(short)} collected from the cash account"

    def release(self, new: kinds.Release) -> str:
        if self.member.defaulted_at:
            raise Refusal("in_default", "A defaulter's excess answers for its default.")
        _at_most(new.amount, self.ledger.balance(self.excess), "its excess")
        asset = self._security(new.security) if new.security else Key(Account.CASH, self.member.id)
        held = self._held(new.security) if new.security else self.ledger.balance(asset)
        _at_most(new.amount, held, f"what it holds in {new.security or 'cash'}")
        self.ledger.move(self.excess, asset, new.amount)
        self._requested(max(self.row.release_requested - new.amount, ZERO))
        return f"Excess of {written(new.amount)} released in {new.security or 'cash'}"

    def leaving(self, new: kinds.Leaving) -> str:
        if new.settled_on and new.settled_on > self.today:
            raise Faults([("settled_on", "enter this once the last trade has been settled")])
        self._leaves(new.left_on, new.settled_on)
        settled = f", all trades settled on {dated(new.settled_on)}" if new.settled_on else ""
        return f"Termination effective on {dated(new.left_on)}{settled}"

    def staying(self, _: kinds.Staying) -> str:
        if (left_on := self.member.left_on) is None:
            raise Refusal("not_leaving", f"No leaving is entered for {self.member.code}.")
        self._leaves(None, None)
        return f"Termination effective on {dated(left_on)} removed"

    def final_release(self, _: kinds.FinalRelease) -> str:
        if not (held := self.holdings.held(self.member)):
            raise Refusal("nothing_held", f"{self.member.code} holds nothing in the fund.")
        self.ledger.pay_in(self.excess, -held)
        self.member.requirements.all().delete()
        self.member.deferrals.all().delete()
        set_requirements(self.ledger, self.member, [])
        self._requested(ZERO)
        to = "the estate" if self.member.defaulted_at else "the leaver"
        return f"All {written(held)} released to {to}"

    def _leaves(self, left_on: date | None, settled_on: date | None) -> None:
        self.member.left_on, self.row.settled_on = left_on, settled_on
        self.member.save(update_fields=["left_on"])
        self.row.save()

    def _security(self, name: str) -> Key:
        return Key(Account.SECURITIES, self.member.id, name)

    def _held(self, name: str) -> Decimal:
        if not (held := self.ledger.balance(self._security(name))):
            raise Faults([("security", f"{self.member.code} holds no {name}")])
        return held

    def _requested(self, amount: Decimal) -> None:
        self.row.release_requested = amount
        self.row.save()


def _at_most(amount: Decimal, limit: Decimal, what: str) -> None:
    if amount > limit:
        raise Faults([("amount", f"this is above {what}, {written(limit)}")])
