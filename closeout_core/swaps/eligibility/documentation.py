"""The definitions that a Trade Record may name: 2.1.5.2 (1) and 4.1.5.2 (1)."""

import re
from collections.abc import Iterator

from closeout_core.swaps.eligibility.reasons import Reason
from closeout_core.swaps.trade import Trade

FRAMEWORK = re.compile(r"ISDA ?(2000|2006|2021)$|DRV|German|AFB|FBF", re.IGNORECASE)
OTHER_DEFINITIONS = "other_definitions"  # a remark, which is stored with its trade


def definitions(trade: Trade) -> Iterator[Reason]:
    if OTHER_DEFINITIONS in trade.remarks:
        yield Reason(
            "4.1.5.2(1)" if trade.cross_currency else "2.1.5.2(1)",
            "its definitions must be ISDA's of 2000, 2006 or 2021, the DRV or the AFB/FBF's",
        )
