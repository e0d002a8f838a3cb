from closeout_core.swaps.flows import cash_flows
from closeout_core.swaps.writers import anonymous, write_unit
from tests.closeout_core.swaps.files.records import read


def payments(trades, market, day):
    """What each trade pays and when. FpML gives a known amount no notional, so that is left out."""
    return [
        (
            sorted(
                repr(
                    (leg.pay, leg.kind, leg.currency, leg.exchanges, [_row(p) for p in leg.periods])
                )
                for leg in flows.legs
            ),
            sorted(flows.fees),
        )
        for flows in cash_flows(trades, market, day)
    ]


def _row(period):
    shown = period.as_json()
    if period.rate is None and period.amount is not None:
        return shown["start"], shown["end"], shown["payment_date"], shown["amount"]
    return shown | {"notional": period.notional and period.notional.normalize()}


def assert_reads_back(trades, market, day):
    originals = [original for original, _ in anonymous(trades, "U")]
    expected = payments(originals, market, day)
    for file in write_unit(trades, "U"):
        again = payments(read(file.content, file.name), market, day)
        for original, got, wanted in zip(originals, again, expected, strict=True):
            assert got == wanted, (file.name, original)
