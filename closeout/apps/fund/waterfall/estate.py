"""What a defaulter holds in the fund. All of it pays for its default before anyone else does."""

from decimal import Decimal

from closeout.apps.fund.models import Publication
from closeout.apps.fund.waterfall.amounts_taken import paid_for
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.models import Account, PostingLine
from closeout_core.money import ZERO
from members.defaults.models import Default

# What it has delivered for other defaults, and they have not used.
DELIVERED = (Account.FURTHER, Account.INDEMNITY)
HELD_BACK = "held_back"  # The kind of posting that keeps a repayment in the fund.


def held_by_defaulter(default: Default) -> Decimal:
    ledger = Ledger(default.house, default.member)
    accounts = (Account.CONTRIBUTION, Account.EXCESS, *DELIVERED)
    return sum((ledger.total(account, default.member_id) for account in accounts), ZERO)


def cost_to_others(realised: Publication) -> Decimal:
    """What anyone but the defaulter has paid and not got back, with what is still uncovered."""
    case, result = realised.case, realised.result
    paid = sum((row.amount for row in result.waterfall if row.payer != case.defaulter), ZERO)
    repaid = sum((row.amount for row in result.repayments if row.payer != case.defaulter), ZERO)
    return paid - repaid + recovery_in(case, result).lacking


def has_more_to_pay(default: Default, realised: Publication) -> bool:
    """Whether the defaulter holds money although others are out of pocket."""
    return held_by_defaulter(default) > 0 and cost_to_others(realised) > 0


def gather(ledger: Ledger, default: Default, amount: Decimal) -> None:
    """Fill the defaulter's contribution up to an amount: from its excess, then its deliveries."""
    member = default.member_id
    contribution, sources = Key(Account.CONTRIBUTION, member), [Key(Account.EXCESS, member)]
    sources += [
        Key(each, member, name) for each in DELIVERED for name in ledger.parts(each, member)
    ]
    for source in sources:
        wanted = max(amount - ledger.balance(contribution), ZERO)
        ledger.move(source, contribution, min(wanted, ledger.balance(source)))


def restore(ledger: Ledger, default: Default, amount: Decimal) -> None:
    """Return what a correction gives back to the unfinished defaults that it was taken from."""
    member = default.member_id
    lines = PostingLine.objects.filter(posting__default_id=default.id, member=member)
    for other in default.house.defaults.filter(finished_at=None):
        for account in DELIVERED:
            key = paid_for(other, account, member)
            own = lines.filter(account=account, detail=key.detail)
            back = min(amount, sum(own.values_list("amount", flat=True), ZERO))
            ledger.move(Key(Account.CONTRIBUTION, member), key, back)
            amount -= back


def hold_back(ledger: Ledger, default: Default, member: int, repaid: Decimal) -> None:
    """Keep in the fund what this default repays to a firm that has since defaulted itself.

    A negative amount undoes that, as far as it was kept and is still there.
    """
    excess, contribution = Key(Account.EXCESS, member), Key(Account.CONTRIBUTION, member)
    if repaid < 0:
        postings = default.house.postings.filter(default_id=default.id, kind=HELD_BACK)
        lines = PostingLine.objects.filter(posting__in=postings, member=member)
        claims = lines.filter(account__in=(Account.CONTRIBUTION, Account.EXCESS))
        kept = -sum(claims.values_list("amount", flat=True), ZERO)
        repaid = -min(-repaid, kept, ledger.balance(excess) + ledger.balance(contribution))
        ledger.move(contribution, excess, max(-repaid - ledger.balance(excess), ZERO))
    ledger.pay_in(excess, repaid)
