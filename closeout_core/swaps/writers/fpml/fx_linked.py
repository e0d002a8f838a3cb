"""A reset notional as an fxLinkedNotionalSchedule. The order of elements is the schema's."""

from closeout_core.swaps.trade import UNADJUSTED, Adjustment, Convention, FxReset, Leg
from closeout_core.swaps.writers.fpml.markup import adjustment, group, offset, reference, value

# 4.2.8: the Mark-to-Market Matrix.
SOURCE = group(
    "fxSpotRateSource",
    group(
        "primaryRateSource", value("rateSource", "Reuters"), value("rateSourcePage", "WMRPSPOT01")
    ),
    group("fixingTime", value("hourMinuteTime", "11:00:00"), value("businessCenter", "GBLO")),
)


def fx_linked(leg: Leg, reset: FxReset, anchor: str, followed: str) -> str:
    return group(
        "fxLinkedNotionalSchedule",
        reference("constantNotionalScheduleReference", followed),
        value("initialValue", leg.notional or None),
        value("varyingNotionalCurrency", leg.currency),
        group(
            "varyingNotionalFixingDates",
            offset(reset.offset, calendar=False),
            adjustment(Adjustment(Convention.NONE, reset.centres)),
            reference("dateRelativeTo", anchor),
        ),
        SOURCE,
        group(
            "varyingNotionalInterimExchangePaymentDates",
            offset(0, calendar=False),
            adjustment(UNADJUSTED),
            reference("dateRelativeTo", f"{anchor}-payments"),
        ),
    )
