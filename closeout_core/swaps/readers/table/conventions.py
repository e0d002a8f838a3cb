"""A row's product and conventions, with the table's defaults filled in."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from closeout_core.swaps import remarks
from closeout_core.swaps.indices import OVERNIGHT, Index, find_curve, find_index, usual_index
from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.table import cells
from closeout_core.swaps.readers.table.cells import Cells
from closeout_core.swaps.readers.table.columns import SIDES
from closeout_core.swaps.schedule.styles import pair_centres
from closeout_core.swaps.tenor import TERM, Tenor
from closeout_core.swaps.trade import Adjustment, Compounding, Convention, Floating, Product, Terms
from closeout_core.tables import key, shown

CROSS_CURRENCY = "cross-currency swap"
FLOATING_ONLY = ("FixingOffset", "FixingAdjustment", "ResetAdjustment", "Multiplier", "IndexTenor")
trade_type = cells.one_of(
    {product.value: (product, "") for product in Product if product is not Product.OTHER},
    {
        "Swap": (Product.IRS, ""),
        "VNS": (Product.IRS, ""),
        "Basis": (Product.BASIS, ""),
        "Zero Coupon": (Product.ZC, ""),
        "ZCIS": (Product.OTHER, "inflation swap"),
        "XCCY": (Product.OTHER, CROSS_CURRENCY),
        "CapFloor": (Product.OTHER, "cap or floor"),
        **{name: (Product.OTHER, name) for name in ("swaption", "cap", "floor", "collar")},
    },
)


class LegConventions(NamedTuple):
    """The conventions of a row's `pay` or `rcv` leg."""

    side: str
    terms: Terms
    floating: Floating | None


class Conventions(NamedTuple):
    """All of a row but its id, dates and figures. Many rows share one."""

    product: Product
    description: str
    currency: str
    legs: tuple[LegConventions, ...]
    remarks: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class _Rate:
    """What a leg's index cell stands for."""

    label: str
    index: Index | None
    tenor: Tenor | None  # where the label includes one


def read_conventions(row: Cells) -> Conventions:
    product, description = row.need("tradeType", trade_type, (Product.IRS, ""))
    currency = row.need("currency", values.currency, "")
    paid_in = {side: row.text(side + "LegCurrency").upper() or currency for side in SIDES}
    pair = {currency, *paid_in.values()}
    # Eurex's own columns cannot hold such a swap, so without ours it stays an unknown product.
    if description == CROSS_CURRENCY and len(pair) > 1:
        product = Product.BASIS
    if product is Product.OTHER:
        return Conventions(product, description, currency, (), ())
    # A row that is only a part of its trade may hold a single leg.
    legs = [row.of(side) for side in SIDES if not row.text("part") or row.text(side + "LegType")]
    kinds = [leg.need("LegType", cells.is_floating, None) for leg in legs]
    rates = [
        _rate(leg, product, paid_in[leg.side]) if kind else None
        for leg, kind in zip(legs, kinds, strict=True)
    ]
    indices = [rate.index for rate in rates if rate and rate.index]
    lag = max((index.payment_lag for index in indices), default=0)
    found = []
    for leg, rate in zip(legs, rates, strict=True):
        own = (rate and rate.index) or next(iter(indices), None) or usual_index(currency)
        # SOFR is fixed in USGS and paid in USNY; naming both keeps to both.
        usual = tuple(dict.fromkeys((own.centre, own.payment_centre))) if own else ()
        if len(pair) > 1 and pair <= OVERNIGHT.keys():
            usual = pair_centres(pair)
        terms = _terms(leg, product, own, lag, usual)
        found.append(LegConventions(leg.side, terms, _floating(leg, rate, terms, product)))
    noted: tuple[str, ...] = (remarks.FROM_TABLE,)
    if not any(leg.text("PaymentLag") for leg in legs):
        noted += (remarks.LAG_NOT_STATED,)
    if len(indices) == 1 and indices[0].overnight and product is Product.IRS:
        # "IRS" with the index left empty claims a term rate, even where the currency has none.
        named = any(leg.text("LegIndex") for leg, rate in zip(legs, rates, strict=True) if rate)
        if named or key(row.text("tradeType")) != "irs":
            product = Product.OIS
    return Conventions(product, "", currency, tuple(found), noted)


def _rate(leg: Cells, product: Product, currency: str) -> _Rate:
    label = leg.text("LegIndex")
    if not label:
        if index := usual_index(currency, overnight=product is Product.OIS):
            return _Rate(index.option, index, None)
        return _Rate(f"{currency} floating rate", None, None)
    if index := find_index(label):
        # Eligibility depends on the very label, so a full one stays as it is written.
        full = label.upper().count("-") > 1
        return _Rate(label if full else index.option, index, None)
    if index := find_index(values.code(label), currency):
        return _Rate(index.option, index, None)
    spaced = values.code(label).replace(" ", "-")
    if curve := find_curve(spaced) or find_curve(f"{currency}-{spaced}"):
        return _Rate(curve[0].option, *curve)
    return _Rate(label, None, None)


def _terms(
    leg: Cells, product: Product, index: Index | None, lag: int, usual: tuple[str, ...]
) -> Terms:
    is_fra = product is Product.FRA
    payment_frequency = TERM if is_fra else leg.need("PaymentPeriod", cells.period, TERM)
    frequency = TERM if is_fra else _frequency(leg, payment_frequency, index)
    moved = Adjustment(
        leg.get("BusinessDayConvention", cells.convention, Convention.MODIFIED_FOLLOWING),
        leg.get("PaymentCalendar", values.centres, usual),
    )
    unmoved = moved._replace(convention=Convention.NONE)
    periods, termination = leg.get("Adjustment", cells.adjusted, (True, True))
    lag, calendar_days = leg.get("PaymentLag", cells.days, (0 if is_fra else lag, False))
    in_advance = leg.get("PayRelativeTo", cells.at_start, is_fra)
    return Terms(
        frequency=frequency,
        payment_frequency=payment_frequency,
        day_count=leg.need("DayCountMethod", values.day_count, ""),
        effective_adjustment=leg.get(
            "EffectiveAdjustment", cells.adjustment, moved if periods else unmoved
        ),
        period_adjustment=leg.get(
            "PeriodAdjustment", cells.adjustment, moved if periods else unmoved
        ),
        termination_adjustment=leg.get(
            "TerminationAdjustment", cells.adjustment, moved if termination else unmoved
        ),
        payment_adjustment=moved,
        payment_lag=lag,
        roll=leg.get("RollMethod", cells.roll, "NONE").replace("31", "EOM"),
        stub=leg.get("Stub", cells.stub, None),
        compounding=leg.get("Compounding", cells.compounding, Compounding.NONE),
        pay_in_advance=in_advance,
        fra_discounting=leg.get("Discounting", cells.discounted, is_fra and in_advance),
        lag_in_calendar_days=calendar_days,
    )


def _frequency(leg: Cells, payment_frequency: Tenor, index: Index | None) -> Tenor:
    frequency = leg.get("CompoundingIndexPeriod", cells.period, payment_frequency)
    if frequency == payment_frequency or leg.text("Compounding"):
        return frequency
    if index and index.overnight and frequency.days == 1:
        return payment_frequency  # it only says that the index compounds daily
    leg.refuse("Compounding", f"say how the {frequency} periods combine: Straight, Flat or None")
    return frequency


def _floating(leg: Cells, rate: _Rate | None, terms: Terms, product: Product) -> Floating | None:
    if rate is None:
        if not leg.faults:
            for name in filter(leg.text, FLOATING_ONLY):
                leg.refuse(name, f"{shown(leg.text(name))} has no meaning on a fixed leg")
        return None
    tenor = None
    if not (rate.index and rate.index.overnight):
        # An FRA's tenor, if it is not given, follows from its dates.
        is_fra = product is Product.FRA
        usual = leg.get("PaymentPeriod", cells.period, TERM) if is_fra else terms.frequency
        tenor = leg.get("IndexTenor", cells.period, rate.tenor or usual)
        if tenor == TERM:
            tenor = None
            if rate.index and not is_fra and not leg.faults:
                leg.refuse(
                    "CompoundingIndexPeriod", f"is needed, to say which {rate.index.name} applies"
                )
    offset, calendar_days = leg.get("FixingOffset", cells.days, (None, False))
    return Floating(
        option=rate.label,
        tenor=tenor,
        fixing_offset=offset,
        fixing_adjustment=leg.get("FixingAdjustment", cells.adjustment, None),
        reset_adjustment=leg.get("ResetAdjustment", cells.adjustment, None),
        reset_in_arrears=not leg.get("ResetRelativeTo", cells.at_start, True),
        offset_in_calendar_days=calendar_days,
        multiplier=leg.get("Multiplier", _multiplier, Decimal(1)),
        rounding=leg.get("Rounding", cells.rounding, None),
    )


def _multiplier(text: str) -> Decimal:
    return values.rate(values.decimal(text.replace(",", ".")))
