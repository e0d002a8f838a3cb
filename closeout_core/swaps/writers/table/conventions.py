"""A row's conventions as cells."""

from collections.abc import Mapping
from typing import NamedTuple

from closeout_core.swaps.readers.table.cells import Cells
from closeout_core.swaps.readers.table.conventions import Conventions, read_conventions
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Adjustment, Compounding, Convention, Floating, Product, Terms
from closeout_core.swaps.writers.values import figure, option_label
from closeout_core.tables import Cell


class RowLeg(NamedTuple):
    """The conventions of the leg that goes into a row's `pay` or `rcv` columns."""

    prefix: str  # pay or rcv
    currency: str
    terms: Terms
    floating: Floating | None


def convention_cells(product: Product, currency: str, sides: tuple[RowLeg, ...]) -> dict[str, Cell]:
    """The cells for these conventions. Raises ValueError if the table cannot hold them."""
    cells: dict[str, Cell] = {"tradeType": product.value, "currency": currency}
    for side in sides:
        if side.currency != currency:
            # A program that knows only Eurex's columns must not take it for a swap in one currency.
            cells |= {"tradeType": "XCCY", side.prefix + "LegCurrency": side.currency}
        cells |= {side.prefix + name: cell for name, cell in _eurex(side, product).items()}
    # The reader alone knows the table's defaults, so it is asked what these cells would mean.
    for side, assumed in zip(sides, _read(cells)[0].legs, strict=True):
        defaults = _own(assumed.terms, assumed.floating)
        for name, cell in _own(side.terms, side.floating).items():
            if cell is not None and cell != defaults.get(name):
                cells[side.prefix + name] = cell
        if side.prefix + "PayRelativeTo" in cells:  # which changes the default for discounting
            cells[side.prefix + "Discounting"] = _own(side.terms, None)["Discounting"]
    if faults := _read(cells)[1]:
        raise ValueError("; ".join(f"{column}: {message}" for column, message in faults))
    return cells


def period(length: Tenor) -> str:
    return f"{length.length}{length.unit}"


def adjustment(rule: Adjustment) -> str:
    return f"{rule.convention} {'+'.join(rule.centres)}".strip()


def _read(cells: Mapping[str, Cell]) -> tuple[Conventions, list[tuple[str, str]]]:
    row = Cells(
        {"part": "1", **{name: str(cell) for name, cell in cells.items() if cell is not None}}
    )
    return read_conventions(row), row.faults


def _eurex(side: RowLeg, product: Product) -> dict[str, Cell]:
    terms, floating = side.terms, side.floating
    compounds = terms.frequency != terms.payment_frequency
    paid = terms.payment_frequency
    if product is Product.FRA and floating and floating.tenor:
        paid = floating.tenor  # an FRA has one period, and this column gives its index
    adjusted = "ADJUSTED"
    if terms.period_adjustment.convention is Convention.NONE:
        adjusted = "UNADJUSTED"
    elif terms.termination_adjustment.convention is Convention.NONE:
        adjusted = "MAT_UNADJUSTED"
    method = terms.compounding
    return {
        "LegType": "floatingLeg" if floating else "fixedLeg",
        "LegIndex": option_label(floating, side.currency) if floating else None,
        "PaymentPeriod": period(paid),
        "Compounding": method.value if compounds or method is not Compounding.NONE else None,
        "CompoundingIndexPeriod": period(terms.frequency) if compounds else None,
        "Stub": terms.stub and terms.stub.value,
        "DayCountMethod": terms.day_count,
        "BusinessDayConvention": terms.payment_adjustment.convention.value,
        "PaymentCalendar": "+".join(terms.payment_adjustment.centres) or "NONE",
        "Adjustment": adjusted,
        "RollMethod": "Standard" if terms.roll == "NONE" else terms.roll,
    }


def _own(terms: Terms, floating: Floating | None) -> dict[str, Cell]:
    cells: dict[str, Cell] = {
        "PaymentLag": _days(terms.payment_lag, terms.lag_in_calendar_days),
        "PayRelativeTo": "Start" if terms.pay_in_advance else "End",
        "Discounting": "ISDA" if terms.fra_discounting else "NONE",
        "EffectiveAdjustment": _moving(terms.effective_adjustment),
        "PeriodAdjustment": _moving(terms.period_adjustment),
        "TerminationAdjustment": _moving(terms.termination_adjustment),
    }
    if not floating:
        return cells
    offset, rounding = floating.fixing_offset, floating.rounding
    return cells | {
        "IndexTenor": floating.tenor and period(floating.tenor),
        "FixingOffset": None if offset is None else _days(offset, floating.offset_in_calendar_days),
        "FixingAdjustment": floating.fixing_adjustment and adjustment(floating.fixing_adjustment),
        "ResetRelativeTo": "End" if floating.reset_in_arrears else "Start",
        "ResetAdjustment": floating.reset_adjustment and adjustment(floating.reset_adjustment),
        "Multiplier": figure(floating.multiplier),
        "Rounding": rounding and f"{rounding.direction} {rounding.decimals}",
    }


def _moving(rule: Adjustment) -> str:
    """The cell for an adjustment, without centres where the date stays where it is."""
    return "NONE" if rule.convention is Convention.NONE else adjustment(rule)


def _days(count: int, calendar: bool) -> Cell:
    return f"{count} calendar" if calendar and count else count
