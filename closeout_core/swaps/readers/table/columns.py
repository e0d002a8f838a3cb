"""The table's columns, and where a file has put them."""

from dataclasses import dataclass
from difflib import get_close_matches

from closeout_core.tables import FileFaults, Table, key, shown

# fmt: off
TRADE = ("internalTradeID", "tradeType", "currency", "effectiveDate", "terminationDate")
EUREX_LEG = (
    "LegType", "LegSpread", "LegIndex", "InterestFixedAmount", "Notional", "PaymentPeriod",
    "PeriodStartVNS", "Compounding", "CompoundingIndexPeriod", "Stub", "FirstRate",
    "FirstInterpolationTenor", "SecondInterpolationTenor", "DayCountMethod",
    "BusinessDayConvention", "PaymentCalendar", "Adjustment", "RollMethod",
)
# Ours, all optional, for the terms that Eurex's columns cannot carry.
OWN_TRADE = ("fees", "part")
ACCOUNT = "account"  # Read, and never written: it is no term of the trade.
OWN_CONVENTIONS = (
    "IndexTenor", "PaymentLag", "PayRelativeTo", "Discounting", "EffectiveAdjustment",
    "PeriodAdjustment", "TerminationAdjustment", "FixingOffset", "FixingAdjustment",
    "ResetRelativeTo", "ResetAdjustment", "Multiplier", "Rounding",
)
OWN_DETAILS = (
    "LegCurrency", "LegEffectiveDate", "LegTerminationDate", "FirstPeriodStart",
    "FirstRegularStart", "LastRegularEnd", "FirstPaymentDate", "LastRegularPaymentDate",
    "PaymentDate", "NotionalSteps", "SpreadSteps", "AmountPerPayment", "AmountSteps",
    "InitialStubRate", "FinalStubRate", "NotionalExchange", "NotionalReset",
)
# A leg's conventions repeat from row to row, and its details are mostly empty.
CONVENTIONS = (
    "LegType", "LegIndex", "PaymentPeriod", "Compounding", "CompoundingIndexPeriod", "Stub",
    "DayCountMethod", "BusinessDayConvention", "PaymentCalendar", "Adjustment", "RollMethod",
    *OWN_CONVENTIONS,
)
DETAILS = (
    "InterestFixedAmount", "PeriodStartVNS", "FirstRate", "FirstInterpolationTenor",
    "SecondInterpolationTenor", *OWN_DETAILS,
)
# fmt: on
LEG = (*EUREX_LEG, *OWN_CONVENTIONS, *OWN_DETAILS)
SIDES = ("pay", "rcv")
ALL = (*TRADE, *(side + name for side in SIDES for name in LEG), *OWN_TRADE)

_BY_KEY = {key(name): name for name in (*ALL, ACCOUNT)}
_UNPREFIXED = {key(name): name for name in LEG}


@dataclass(frozen=True, slots=True)
class Layout:
    """The position of each known column in one table."""

    positions: dict[str, int]  # by our name for the column
    ignored: list[str]  # other columns that hold something

    def of(self, *names: str) -> list[int]:
        return [self.positions[name] for name in names if name in self.positions]

    def of_legs(self, *names: str) -> list[int]:
        return self.of(*(side + name for side in SIDES for name in names))


def find_layout(table: Table) -> Layout:
    positions: dict[str, int] = {}
    ignored, faults = [], []
    keys = table.keys
    known = _BY_KEY.keys() | _UNPREFIXED.keys()
    filled = table.filled([place for place, found in enumerate(keys) if found not in known])
    for place, (written, found) in enumerate(zip(table.header, keys, strict=True)):
        name = _BY_KEY.get(found)
        if found in _UNPREFIXED:
            if keys.count(found) != 2:
                if keys.index(found) == place:
                    faults.append(
                        f"{shown(written)} must come twice, pay leg first, or start with pay or rcv"
                    )
                continue
            name = SIDES[keys.index(found) != place] + _UNPREFIXED[found]
        if name in positions:
            faults.append(f"columns {positions[name] + 1} and {place + 1} are both {name}")
        elif name:
            positions[name] = place
        elif place in filled:
            if cause := _mistaken(written, found, keys):
                faults.append(cause)
            ignored.append(written or f"column {place + 1}")
    faults += [
        f"the header has no column {side}LegType"
        for side in SIDES
        if side + "LegType" not in positions and not faults
    ]
    if faults:
        raise FileFaults(table.fault(table.header_row, "", cause) for cause in faults)
    return Layout(positions, ignored)


def _mistaken(written: str, found: str, keys: list[str]) -> str | None:
    """The fault of an unknown column that seems to hold a term, and so cannot be passed over."""
    absent = [known for known in _BY_KEY if known not in keys]
    if close := get_close_matches(found, absent, n=1, cutoff=0.9):
        return f"the column {shown(written)} is unknown; is it {_BY_KEY[close[0]]}?"
    if found.startswith(SIDES) and not found.startswith(("payment", "payer")):
        return f"the column {shown(written)} is not a term that we support; remove it or empty it"
    return None
