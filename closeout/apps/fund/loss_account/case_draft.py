"""A default's case while it is put together from what has happened since the declaration."""

from decimal import Decimal
from typing import assert_never

from closeout_core.money import LIMIT, ZERO
from closeout_core.rulebook.case import (
    Case,
    DmAuction,
    Group,
    HedgingAuction,
    Indemnity,
    IndependentTrade,
)
from closeout_core.values import Faults


class CaseDraft:
    """The parts of a case that change after its opening. `finished()` makes a case of them."""

    def __init__(self, opening: Case) -> None:
        self.opening = opening
        self.members = dict(opening.members)
        self.other_costs = {code: group.other_costs for code, group in opening.groups.items()}
        # By group and currency, the value at which each unsold unit is carried.
        self.unsold = {code: dict(group.awaiting_auction) for code, group in opening.groups.items()}
        self.hedging_auctions: list[HedgingAuction] = []
        self.dm_auctions: list[DmAuction] = []
        self.independent_trades: list[IndependentTrade] = []
        # By DM Auction and member, what is received so far of each penalty that is not paid up.
        self.unpaid_penalties: dict[str, dict[str, Decimal]] = {}
        self.delivered: dict[str, dict[str, Decimal]] = {}  # By member and group.
        self.indemnity: Indemnity | None = None
        self.recovered = ZERO
        self.ssitg_before: int | None = None
        self.carried = opening.carried

    def require_relevant(self, group: str) -> None:
        if group not in self.opening.relevant:
            raise Faults([("group", f"the defaulter had no trades in {group}")])

    def add_auction(self, record: HedgingAuction | DmAuction) -> None:
        match record:
            case HedgingAuction():
                self.hedging_auctions.append(record)
            case DmAuction():
                self.dm_auctions.append(record)
            case _:
                assert_never(record)

    def add_delivery(self, member: str, group: str, amount: Decimal) -> None:
        by_group = self.delivered.setdefault(member, {})
        by_group[group] = by_group.get(group, ZERO) + amount

    def finished(self) -> Case:
        self._require_within_limit()
        changed = {
            "groups": {code: self._group(code) for code in self.opening.groups},
            "members": self.members,
            "hedging_auctions": tuple(self.hedging_auctions),
            "dm_auctions": tuple(map(self._with_unpaid, self.dm_auctions)),
            "independent_trades": tuple(self.independent_trades),
            "penalties_part_paid": {
                sale: {member: amount for member, amount in received.items() if amount}
                for sale, received in self.unpaid_penalties.items()
                if any(received.values())
            },
            "indemnity": self.indemnity,
            "further_contributions": self.delivered,
            "recovered": self.recovered,
            "ssitg_before": self.ssitg_before,
            "carried": self.carried,
        }
        return Case.model_validate(dict(self.opening) | changed)

    def _group(self, code: str) -> Group:
        changed = {"other_costs": self.other_costs[code], "awaiting_auction": self.unsold[code]}
        return self.opening.groups[code].model_copy(update=changed)

    def _with_unpaid(self, sale: DmAuction) -> DmAuction:
        unpaid = (*sale.unpaid_penalties, *self.unpaid_penalties.get(sale.id, ()))
        return sale.model_copy(update={"unpaid_penalties": unpaid})

    def _require_within_limit(self) -> None:
        """Refuse a sum beyond the limit of a case file.

        A case with a larger sum could be published, but never read again.
        """
        sums = [self.recovered, *self.other_costs.values()]
        sums += [amount for by_group in self.delivered.values() for amount in by_group.values()]
        sums += [self.indemnity.amount] if self.indemnity else []
        if any(abs(amount) >= LIMIT for amount in sums):
            cause = "with the earlier items, this comes to more than 15 digits before the point"
            raise Faults([("amount", cause)])
