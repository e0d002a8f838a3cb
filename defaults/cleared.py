"""The facts of a default, as far as the cleared book knows them."""

from datetime import date

from clearing import estates
from defaults.facts import Facts, Position
from members.models import Member
from rulebook.case import ClientAccount
from rulebook.money import ZERO
from rulebook.values import Faults


def with_book(defaulter: Member, stated: Facts, day: date) -> Facts:
    groups, currencies = dict(stated.groups), set[str]()
    for code, held in estates.holdings(defaulter).items():
        given = groups.get(code, Position())
        if given != Position(other_costs=given.other_costs):
            cause = "the cleared book has these figures: state only other costs"
            raise Faults([(f"groups.{code}", cause)])
        currencies |= set(held.settled)
        groups[code] = Position(
            collateral=held.collateral,
            other_costs=given.other_costs,
            settled_value=held.settled,
            # Each account's loss is filled in as its trades are valued and sold.
            client_accounts={
                name: ClientAccount(collateral=collateral, loss=ZERO)
                for name, collateral in held.clients.items()
            },
            awaiting_auction=None
            if held.unsold == set(held.settled)
            else {currency: held.settled[currency] for currency in sorted(held.unsold)},
        )
    rates = estates.exchange_rates(defaulter.house, currencies, day)
    return Facts(fx=rates | stated.fx, groups=groups)
