"""What may be offered of a currency, after its earlier DM Auctions."""

from collections.abc import Sequence
from typing import NamedTuple


class Offered(NamedTuple):
    """A DM Auction that has closed: its lot, its units, and how many of them were left."""

    name: str
    lot: str | None
    units: int
    unsold: int


def offer_fault(
    whole: str, lot: str | None, units: int, earlier: Sequence[Offered]
) -> tuple[str, str] | None:
    """Why this cannot be auctioned next, as a field and a cause. `whole` names the currency."""
    if lot is None:
        if split := [each for each in earlier if each.lot is not None]:
            return "lot", f"{whole} is sold in lots since {split[0].name}: name the lot"
    elif sold := [each for each in earlier if each.lot is None and each.unsold < each.units]:
        return "lot", f"{whole} cannot be split into lots, as {sold[0].name} has sold from it"
    last = next((each for each in reversed(earlier) if each.lot == lot), None)
    if last is None or last.unsold == units:
        return None
    what = whole if lot is None else f"lot {lot}"
    if not last.unsold:
        return "", f"{what} was already sold in {last.name}"
    return "units", f"a repeat offers exactly the units left: {last.name} left {last.unsold:,}"
