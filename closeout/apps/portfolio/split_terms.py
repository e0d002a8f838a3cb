"""How an operator wants a currency cut, and the lot that each holding then falls in."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from closeout.apps.portfolio import book
from closeout.apps.portfolio.appraisal import Appraiser, positions_in, swaps_in
from closeout.apps.portfolio.models import Batch
from closeout_core.entered import folded
from closeout_core.lots import Holding, balancing, rules
from closeout_core.lots.rules import Heading
from closeout_core.swaps.risk.main_moves import gains_in_main_moves
from closeout_core.swaps.trade import Trade
from closeout_core.values import Code, Currency, Faults, Frozen, Name, Units, Whole

MOST_LOTS = 50
Method = Literal["whole", "margin", "maturity", "index", "product", "account", "list"]
# The field that says more, for each method that needs one.
DETAIL = {"margin": "count", "maturity": "maturities", "list": "lists"}


class BookSplit(Frozen):
    """A way to cut a currency's released trades into lots, and each lot into identical units."""

    group: Code
    currency: Currency
    by: Method = Field(
        description="`whole` makes one lot, and `margin` lots of about equal margin."
    )
    units: Units = Field(1, description="Contracts that do not divide form a remainder lot.")
    lots: tuple[Code, ...] = Field((), description="To cut anew. By default, all not yet offered.")
    count: Annotated[Whole, Field(ge=2, le=MOST_LOTS)] | None = Field(None, description="Of lots.")
    maturities: tuple[Code, ...] = Field(
        (), max_length=MOST_LOTS - 1, description="Where each band ends: tenors or dates."
    )
    lists: dict[Code, tuple[Name, ...]] = Field(
        {}, max_length=MOST_LOTS, description="Ids by the lot's name. The others form one more lot."
    )


def check_split(wanted: BookSplit, today: date) -> None:
    """Refuse what cannot work on any book."""
    faults = []
    for method, field in DETAIL.items():
        if bool(getattr(wanted, field)) != (wanted.by == method):
            cause = "is needed for" if wanted.by == method else "is only for"
            faults.append((field, f"this {cause} a split by {method}"))
    for text in wanted.maturities:
        try:
            rules.boundary(text, today)
        except ValueError as error:
            faults.append(("maturities", str(error)))
    named = Counter(name for ids in wanted.lists.values() for name in set(ids))
    if twice := [name for name, times in named.items() if times > 1]:
        faults.append(("lists", f"{book.listed(twice)}: a trade can be in only one lot"))
    faults += [
        ("lists", f"lot {name} has no trades") for name, ids in wanted.lists.items() if not ids
    ]
    if len(set(map(folded, wanted.lists))) < len(wanted.lists):
        faults.append(("lists", "two of these names differ only in letter case"))
    if faults:
        raise Faults(faults)


def headings(
    wanted: BookSplit, held: Sequence[tuple[Batch, Holding]], appraiser: Appraiser, today: date
) -> list[Heading]:
    """What the lot of each holding is about. Raises Faults if that would not split the book."""
    holdings = [each for _, each in held]
    match wanted.by:
        case "whole":
            return [Heading(0, "All that was released")] * len(held)
        case "margin":
            return _by_margin(holdings, wanted.count or 2, appraiser)
        case "list":
            return _by_list(holdings, wanted)
        case "maturity":
            ends = [rules.boundary(text, today) for text in wanted.maturities]
            found = rules.by_maturity(holdings, ends)
        case "index":
            found = rules.by_index(holdings)
        case "product":
            found = rules.by_product(holdings)
        case "account":
            found = [_account(batch) for batch, _ in held]
    if (count := len(set(found))) == 1:
        raise Faults([("by", f"all these trades would be in one lot: {found[0].about}")])
    if count > MOST_LOTS:
        raise Faults([("by", f"this would make {count:,} lots, and the most is {MOST_LOTS}")])
    return found


def _account(batch: Batch) -> Heading:
    if batch.hedged_in_id:
        return Heading(2, "Hedges")
    if batch.account_code:
        return Heading(0, f"Account {batch.account_code}")
    return Heading(1, "With no account")


def _by_list(holdings: Sequence[Holding], wanted: BookSplit) -> list[Heading]:
    """The rank of a listed lot is its place among the lists."""
    lot_of = {
        name: Heading(rank, f"Listed for {lot}")
        for rank, (lot, ids) in enumerate(wanted.lists.items())
        for name in ids
    }
    if unknown := sorted(lot_of.keys() - {each.id for each in holdings}):
        cause = f"not among the released {wanted.currency} trades that are being cut"
        raise Faults([("lists", f"{book.listed(unknown)}: {cause}")])
    others = Heading(len(wanted.lists), "On no list")
    return [lot_of.get(each.id, others) for each in holdings]


def _by_margin(holdings: Sequence[Holding], count: int, appraiser: Appraiser) -> list[Heading]:
    swaps, positions = swaps_in(holdings), positions_in(holdings)
    if lacking := [each.id for each in positions if not each.mark or each.mark.margin is None]:
        raise Faults([("by", f"{book.listed(lacking)}: no margin is known, so none can be shared")])
    of_swaps = []
    if swaps:
        market = appraiser.market
        assert appraiser.data
        gains = gains_in_main_moves(swaps, market, appraiser.data.as_of, appraiser.settings)
        of_swaps = balancing.balance_swaps(swaps, gains, count)
    dealt = iter(of_swaps), iter(balancing.balance_positions(positions, count))
    numbers = [next(dealt[not isinstance(each, Trade)]) for each in holdings]
    if (filled := len(set(numbers))) < count:
        cause = f"with what offsets kept together, these trades fill only {filled} of {count} lots"
        raise Faults([("count", f"{cause}. Ask for fewer, or for identical units")])
    lots = [Heading(n, f"Share {n + 1} of {count} of the margin") for n in range(count)]
    return [lots[number] for number in numbers]
