"""Trades as one dataDocument, between their holder, who is named first, and the CCP."""

import io
from collections.abc import Sequence

from closeout_core.swaps.calendars import Calendars, Holidays
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.trade import Fee, Product, Trade
from closeout_core.swaps.writers.fpml import markup
from closeout_core.swaps.writers.fpml.explicit import explicit
from closeout_core.swaps.writers.fpml.fra import fra
from closeout_core.swaps.writers.fpml.markup import OURS, THEIRS, group, value
from closeout_core.swaps.writers.fpml.stream import stream
from closeout_core.swaps.writers.values import require_whole

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
OPENING = '<dataDocument xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-13">'
TRADE_ID = '<tradeId tradeIdScheme="urn:closeout:trade-id">{}</tradeId>'
_header = markup.filler(
    group(
        "tradeHeader",
        group(
            "partyTradeIdentifier",
            markup.reference("partyReference", OURS) + TRADE_ID.format(markup.Blank(0)),
        ),
        value("tradeDate", markup.Blank(1)),
    )
)


def trades_fpml(
    trades: Sequence[Trade], notice: str = "", holidays: Holidays | None = None
) -> bytes:
    """An FpML file with a trade a line, and `notice` as a comment on top. Raises ValueError."""
    require_whole(trades)
    calendars, faults = Calendars(holidays), PricingFaultLog()
    comment = f"<!-- {markup.text(notice).replace('-', '–')} -->\n" if notice else ""
    out = io.BytesIO()
    out.write(f"{DECLARATION}\n{comment}{OPENING}\n".encode())
    for number, trade in enumerate(explicit(trades, calendars), start=1):
        try:
            out.writelines((_trade(trade, f"t{number}", calendars).encode(), b"\n"))
        except ValueError as error:
            faults.add(f"FpML cannot hold it ({error})", trade)
    faults.refuse()
    parties = (
        group("party", value("partyId", name.upper()), anchor=name) for name in (OURS, THEIRS)
    )
    out.write("\n".join([*parties, "</dataDocument>\n"]).encode())
    return out.getvalue()


def _trade(trade: Trade, anchor: str, calendars: Calendars) -> str:
    day = trade.trade_date or min(leg.effective for leg in trade.legs)
    header = _header(markup.text(trade.id), markup.iso(day))
    is_fra = trade.product is Product.FRA
    fees = "".join(map(_fee, trade.fees))
    if is_fra and (terms := fra(trade, anchor, calendars)):
        return group("trade", header, group("fra", terms, fees))
    followed = f"{anchor}-notional" if any(leg.fx_reset for leg in trade.legs) else ""
    kind = value("productType", "InterestRate:FRA") if is_fra else ""
    legs = [stream(leg, f"{anchor}-{n}", followed) for n, leg in enumerate(trade.legs, start=1)]
    return "".join(["<trade>", header, "<swap>", kind, *legs, fees, "</swap></trade>"])


def _fee(fee: Fee) -> str:
    return group(
        "additionalPayment",
        markup.parties(fee.amount < 0),
        markup.money("paymentAmount", fee.currency, abs(fee.amount)),
        markup.adjustable("paymentDate", fee.day, fee.adjustment),
    )
