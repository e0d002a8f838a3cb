"""How a swapStream's floating rate is set."""

from decimal import Decimal

from closeout_core.swaps import remarks
from closeout_core.swaps.indices import find_index
from closeout_core.swaps.readers.fpml import dates
from closeout_core.swaps.readers.fpml.node import Node
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Floating, Rounding, StubRate

AT_END = {"CalculationPeriodStartDate": False, "CalculationPeriodEndDate": True}
DIRECTIONS = {name: name for name in ("Nearest", "Up", "Down")}
CUT_OFF = "its rate cut-off is disregarded, under 2.1.5.1 (22)"


def read_floating(
    rate: Node, resets: Node | None, frequency: Tenor, first_is_agreed: bool
) -> Floating:
    label = rate.need("floatingRateIndex").parse(str, "")
    index = find_index(label)
    overnight = index.overnight if index else "COMPOUND" in label.upper()
    tenor = rate.get("indexTenor", dates.period)
    multiplier = rate.get("floatingRateMultiplierSchedule", lambda n: n.need("initialValue").rate())
    floating = Floating(
        label,
        None if overnight else tenor,
        multiplier=Decimal(1) if multiplier is None else multiplier,
        rounding=rate.get("finalRateRounding", _rounding),
    )
    negative = rate.find("negativeInterestRateTreatment")
    if negative and negative.text.lower() != "negativeinterestratemethod":
        negative.refuse("a floor at zero")

    daily = rate.find("calculationParameters")
    if daily:
        _daily_compounding(daily, overnight, index.centre if index else None)
    elif overnight and "COMPOUND" not in label.upper():
        rate.need("floatingRateIndex").refuse(f"{label} without daily compounding")
    if not resets:
        if not daily:
            rate.findings.remarks.append(remarks.NO_RESET_DATES)
        return floating

    every = resets.need("resetFrequency")
    if overnight:
        every.skip()  # the index compounds daily whatever this says
    elif dates.period(every) != frequency:
        every.refuse("a rate that resets more or less often than the periods")
    else:
        rate.find("averagingMethod")  # an average of one
    cut_off = resets.find("rateCutOffDaysOffset")
    if cut_off and dates.offset(cut_off)[0]:
        rate.findings.notes.append(CUT_OFF)
    floating = with_fixing(floating, resets.need("fixingDates"))
    if first := resets.find("initialFixingDate"):
        if first_is_agreed or with_fixing(floating, first) == floating:
            first.skip()
        else:
            first.refuse("a first fixing on a day of its own")
    return floating._replace(
        reset_adjustment=resets.get("resetDatesAdjustments", dates.adjustment),
        reset_in_arrears=bool(resets.get("resetRelativeTo", lambda n: n.choice(AT_END, False))),
    )


def with_fixing(floating: Floating, fixing: Node) -> Floating:
    days, calendar = dates.offset(fixing)
    fixing.find("dateRelativeTo")
    return floating._replace(
        fixing_offset=days,
        fixing_adjustment=dates.adjustment(fixing),
        offset_in_calendar_days=calendar,
    )


def read_stub(stub: Node, floating: Floating | None, spread: Decimal) -> StubRate | None:
    if rate := stub.find("stubRate"):
        return StubRate(rate=rate.rate())
    if amount := stub.find("stubAmount"):
        amount.find("currency")
        return StubRate(amount=amount.need("amount").number())
    tenors = []
    rates = stub.all("floatingRate")
    if len(rates) > 2:
        raise stub.malformed("has more than two floatingRate elements")
    for rate in rates:
        label = rate.need("floatingRateIndex")
        index = find_index(label.text)
        if not floating or (index or label.text) != (
            find_index(floating.option) or floating.option
        ):
            label.refuse(f"a stub on another index, {label.text},")
        own = rate.find("spreadSchedule")
        if own and own.need("initialValue").rate() != spread:
            own.refuse("a stub with a spread of its own")
        tenor = rate.get("indexTenor", dates.period)
        if tenor and not (index and index.overnight):
            tenors.append(tenor)
    return StubRate(tenors=tuple(dict.fromkeys(tenors))) if tenors else None


def _rounding(node: Node) -> Rounding:
    def decimals(text: str) -> int:
        if text not in map(str, range(16)):
            raise ValueError("it must be from 0 to 15")
        return int(text)

    return Rounding(
        node.need("precision").parse(decimals, 0),
        node.need("roundingDirection").choice(DIRECTIONS, "Nearest"),
    )


def _daily_compounding(node: Node, overnight: bool, centre: str | None) -> None:
    """Mark as unsupported all but plain compounding of an overnight index on its own days."""
    method = node.need("calculationMethod")
    if method.text.lower() != "compounding" or not overnight:
        method.refuse(f"daily {method.text}")
    days = node.find("applicableBusinessDays")
    if days and dates.centres(days) != (centre,) and centre:
        days.refuse("compounding on other days than the index's")
    for name in ("lookback", "observationShift", "lockout"):
        shift = node.find(name)
        if shift and shift.get("offsetDays", lambda days: days.text) == "0":
            shift.skip()
        elif shift:
            shift.refuse()
