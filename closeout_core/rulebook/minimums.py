"""A suggestion for each firm's minimum: the units to bid for, shared out by the firms' sizes."""

from collections.abc import Mapping
from decimal import Decimal
from math import ceil

from closeout_core.money import split_within
from closeout_core.values import Faults

SMALLEST = Decimal("0.01")  # A firm of no size still takes what the others cannot.


def by_size(sizes: Mapping[str, Decimal], units: int, multiple: Decimal) -> dict[str, int]:
    """Minimums from 1 to `units` that add up to `multiple` × `units`, rounded up.

    They are pro rata to size, by largest remainder, as far as those two limits allow.
    """
    total, firms = ceil(multiple * units), len(sizes)
    if not firms:
        raise Faults([("members", "no firm must bid, so there is no minimum to suggest")])
    if total < firms:
        cause = (
            f"this gives {total:,} in all, but each of the {firms:,} firms has a minimum of at "
            "least 1: choose a larger multiple, or more units"
        )
        raise Faults([("multiple", cause)])
    if total > firms * units:
        cause = f"no minimum is above the units, so with {firms:,} firms this is at most {firms:,}"
        raise Faults([("multiple", cause)])
    least: dict[str, int] = {}
    while True:
        rest = {code: max(sizes[code], SMALLEST) for code in sorted(sizes) if code not in least}
        shares = split_within(total - len(least), rest, dict.fromkeys(rest, units))
        if all(shares.values()):
            return dict(sorted((least | shares).items()))
        least |= {code: 1 for code, share in shares.items() if not share}
