"""What a result takes from each payer's purses, and gives back."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from closeout.apps.fund.models import Publication
from closeout.apps.ledger.balances import Key
from closeout.apps.ledger.models import Account
from closeout_core.rulebook.paragraphs import DEFAULTER_AND_AGENT, PURSES, Purse
from closeout_core.rulebook.realisation import Payment
from closeout_core.rulebook.repayments import Repayment
from closeout_core.rulebook.result import Result
from members.defaults.models import Default

ByPurse = defaultdict[tuple[Purse, str], Decimal]  # By purse and payer.


def by_purse(rows: Iterable[Payment | Repayment]) -> ByPurse:
    sums: ByPurse = defaultdict(Decimal)
    for row in rows:
        sums[PURSES[row.paragraph], row.payer] += row.amount
    return sums


def last_realisation(default: Default) -> Publication | None:
    return default.publications.filter(realised=True).last()


def uses_fund(result: Result) -> bool:
    """Whether anyone pays but the defaulter and its agent."""
    return any(payment.paragraph not in DEFAULTER_AND_AGENT for payment in result.waterfall)


def label_of(default: Default) -> str:
    return f"default of {default.opening.defaulter}"


def paid_for(default: Default, account: Account, member: int | None) -> Key:
    """An account that is kept apart for each default."""
    return Key(account, member, label_of(default))
