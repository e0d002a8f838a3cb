"""Each firm's share, in words, of something that moves the money of several."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Prefetch, QuerySet, Sum

from auctions.bids.tickets import units
from closeout.apps.clearing.models import CashInstruction
from closeout.apps.fund.models import Demand, Publication
from closeout.apps.fund.waterfall.amounts_taken import by_purse
from closeout.apps.fund.waterfall.realisation import by_payer
from closeout.apps.ledger.balances import natural
from closeout.apps.ledger.models import Account, Posting, PostingLine
from closeout_core.money import from_minor, written
from closeout_core.rulebook.case import CCP
from members.models import House

# By a firm's code, or `CCP`. A firm that is concerned without an amount has an empty text.
Shares = dict[str, str]

# What backs a claim moves with it, and is told only where nothing else moved.
BACKING = (Account.CASH, Account.SECURITIES)
# These only mirror other lines of the same posting.
MIRRORS = (Account.FUND_SIZE, Account.PENALTY_AWAITED, Account.OWN_FUNDS, Account.LOSS)


def gathered(parts: Iterable[tuple[str, str]]) -> Shares:
    """The shares, from pairs of a code and one part of its share."""
    texts = defaultdict(list)
    for code, text in parts:
        texts[code].append(text)
    return {code: ", ".join(filter(None, texts[code])) for code in sorted(texts)}


def postings() -> QuerySet[Posting]:
    """Postings, with all that `of_posting` reads."""
    lines = PostingLine.objects.select_related("member")
    return Posting.objects.prefetch_related(Prefetch("lines", lines))


def of_posting(posting: Posting) -> Shares:
    """By how much each holder's balances rose or fell."""
    moved: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for line in posting.lines.all():
        if line.member or line.account not in MIRRORS:
            holder = line.member.code if line.member else CCP
            moved[holder][line.account] += natural(line.account, line.amount)
    return {holder: _changes(moved[holder]) for holder in sorted(moved)}


def _changes(moved: Mapping[str, Decimal]) -> str:
    changed = {account: amount for account, amount in moved.items() if amount}
    claims = {account: amount for account, amount in changed.items() if account not in BACKING}
    return ", ".join(_change(*each) for each in (claims or changed).items())


def _change(account: str, amount: Decimal) -> str:
    name = "Loss borne" if account == Account.BORNE else Account(account).label.partition(",")[0]
    return f"{name} {'up' if amount > 0 else 'down'} by {written(abs(amount))}"


def of_amounts(amounts: Mapping[str, str]) -> Shares:
    """Amounts in the fund's currency, by firm, as JSON holds them."""
    return {code: written(Decimal(amounts[code])) for code in sorted(amounts)}


def of_demands(ids: Iterable[int]) -> Shares:
    """What each firm was asked for by these demands."""
    demands = Demand.objects.filter(id__in=ids).select_related("member")
    return gathered((d.member.code, f"{written(d.amount)} for {d.group}") for d in demands)


def of_publication(publication: Publication) -> Shares:
    """What each payer bears in all. A provisional result takes nobody's money."""
    if not publication.realised:
        return {}
    result = publication.result
    return gathered(
        (payer, f"{verb} {written(amount)} in all")
        for verb, rows in (("pays", result.waterfall), ("is repaid", result.repayments))
        for payer, amount in by_payer(by_purse(rows)).items()
    )


def of_close(detail: Mapping[str, Any]) -> Shares:
    """The awards and penalties of an auction, whose prices are no longer sealed once it is closed.

    The entry keeps the result as it was stored then, whichever release and format that was.
    """
    result, currency = detail["result"], detail["terms"]["currency"]
    awards = result.get("awards") or []
    if result.get("winner") and not awards:
        awards = [{"member": result["winner"], "units": 1, "price": result["price"]}]
    won = [(each["member"], _award(each, currency)) for each in awards]
    fined = of_amounts(result.get("penalties", {}))
    return gathered([*won, *((code, f"penalty of {amount}") for code, amount in fined.items())])


def _award(award: Mapping[str, Any], currency: str) -> str:
    price = written(Decimal(award["price"]), currency)
    return f"wins {units(award['units'])} at {price}{' each' if award['units'] > 1 else ''}"


def of_run(house: House, day: str) -> Shares:
    """What each firm pays or receives in one daily run, net in each currency."""
    cash = CashInstruction.objects.filter(book__house=house, day=day, member__isnull=False)
    sums = cash.values_list("member__code", "currency").annotate(Sum("minor")).order_by("currency")
    return gathered((code, _net(from_minor(minor, ccy), ccy)) for code, ccy, minor in sums)


def _net(amount: Decimal, currency: str) -> str:
    return f"{'pays' if amount < 0 else 'receives'} {written(abs(amount), currency)}"
