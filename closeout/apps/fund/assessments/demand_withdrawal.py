"""Withdrawing demands that were made in error. They stay on the record, and no longer count."""

from datetime import datetime

from pydantic import Field

from closeout.apps.fund.assessments.demand_views import DemandView, demands_in
from closeout.apps.fund.waterfall.amounts_taken import paid_for
from closeout.apps.ledger.adjustments import SHORTFALL
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.holdings import Holdings, fund_in_use
from closeout.apps.ledger.member_notices import tell
from closeout.apps.ledger.models import Account
from closeout_core.money import written
from closeout_core.values import Faults, Whole
from journal.refusals import Refusal
from members.defaults.actions import DefaultAction, Wording
from members.defaults.models import Default, Proposal
from members.defaults.proposals import Reasoned
from members.firms import full_names
from members.models import Member, Role


class DemandWithdrawal(Reasoned):
    """The demands to withdraw, and why."""

    demands: tuple[Whole, ...] = Field(min_length=1, max_length=5000, description="Their ids.")


class WithdrawDemands(DefaultAction[DemandWithdrawal, DemandWithdrawal]):
    """Withdrawing demands against which nothing is delivered, and undoing their set-off."""

    key, payload_model = "withdraw_demands", DemandWithdrawal

    def prepare(self, by: Role, given: DemandWithdrawal, now: datetime) -> DemandWithdrawal:
        return given

    def check(self, by: Role, payload: DemandWithdrawal, now: datetime) -> None:
        self.chosen = _chosen(self.default, payload)
        _give_back(Ledger(self.house), self.default, self.chosen)  # This ledger is never posted.

    def facts(self, payload: DemandWithdrawal, now: datetime) -> dict[str, str]:
        return {
            f"Owed by {each.member} on demand {each.id}": written(each.outstanding)
            for each in demands_in(self.default)
            if each.id in payload.demands
        }

    def wording(self, by: Role, payload: DemandWithdrawal, now: datetime) -> Wording:
        default, chosen = self.default, self.chosen
        names = full_names(default.house)
        return Wording(
            f"Withdraw demands for Further Contributions in {default}",
            {
                **{
                    f"Demand {d.id}, of {names[d.member]}": f"{written(d.amount)} for {d.group}"
                    for d in chosen
                },
                "Effect": "They are no longer owed, and no longer count against the Liability Cap. "
                "What was set off is excess again.",
                "Reason": payload.reason,
            },
        )

    def carry_out(self, proposal: Proposal, payload: DemandWithdrawal, now: datetime) -> None:
        house, default, chosen = self.house, self.default, self.chosen
        ledger, by = Ledger(house), proposal.decided_by
        members = list(house.members.filter(code__in={each.member for each in chosen}))
        holdings = Holdings(ledger, members)
        with holdings.calling(now, SHORTFALL):
            _give_back(ledger, default, chosen)
            for member in members:
                holdings.divide(member, frozen=fund_in_use(house))
            ledger.post(now, by, "return", f"Set-off undone with its demand, {default}", default.id)
            default.demands.filter(id__in=payload.demands).update(withdrawn_at=now)
            default.log(now, by, "demand.withdrawn", proposal.id, **dict(payload))
            texts = {
                member.code: " ".join(_text(each) for each in chosen if each.member == member.code)
                + f"\n\n{payload.reason}"
                for member in members
            }
            tell(
                house,
                texts,
                f"A demand is withdrawn in {default}",
                now,
                f"/contribution/{default.id}/",
            )


def _chosen(default: Default, wanted: DemandWithdrawal) -> list[DemandView]:
    standing = {each.id: each for each in demands_in(default) if not each.withdrawn_at}
    ids = sorted(set(wanted.demands))
    if unknown := [each for each in ids if each not in standing]:
        raise Faults([("demands", f"{n} is no standing demand of this default") for n in unknown])
    for demand in map(standing.__getitem__, ids):
        if demand.delivered:
            message = (
                f"{demand.member} has delivered {written(demand.delivered)} against demand "
                f"{demand.id}. Strike that payment first, and refund it."
            )
            raise Refusal("delivered", message)
    return [standing[each] for each in ids]


def _give_back(ledger: Ledger, default: Default, chosen: list[DemandView]) -> None:
    ids = dict(Member.objects.filter(house=default.house_id).values_list("code", "id"))
    for demand in chosen:
        unused = paid_for(default, Account.FURTHER, ids[demand.member])
        if demand.set_off > ledger.balance(unused):
            message = f"The excess of {demand.member} that was set off has been used or returned."
            raise Refusal("overdrawn", message)
        ledger.move(unused, Key(Account.EXCESS, ids[demand.member]), demand.set_off)


def _text(demand: DemandView) -> str:
    text = f"The demand for {written(demand.amount)} for {demand.group} is withdrawn."
    if demand.set_off:
        text += f" The {written(demand.set_off)} set off against it is yours again."
    return text
