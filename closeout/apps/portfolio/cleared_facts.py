"""The facts of a default, as far as the cleared book knows them."""

from datetime import date

from closeout.apps.clearing.book import estates
from closeout_core.money import ZERO
from closeout_core.rulebook.case import ClientAccount
from closeout_core.values import Faults
from members.defaults.facts import Facts, Position
from members.models import Member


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
