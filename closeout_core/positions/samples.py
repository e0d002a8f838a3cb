"""A made-up book of listed futures, for the demo and the tests."""

from datetime import date

from closeout_core.tables import write_csv

# Product, its name, contracts held, and the margin of one.
FUTURES = (
    ("UB02", "Utopia 2-year bond future", 12_000, 600),
    ("UB05", "Utopia 5-year bond future", -4_500, 1_400),
    ("UB10", "Utopia 10-year bond future", 3_000, 2_500),
    ("UX50", "Utopia 50 index future", -1_500, 3_800),
)
LOSS_A_CONTRACT = -150  # Since the last settlement.


def sample_futures(today: date, currency: str, account: str) -> bytes:
    """A table of positions that divide into ten units, with their values and margins."""
    year, month = divmod(today.year * 12 + (today.month + 3) // 3 * 3 - 1, 12)
    expiry = f"{year}-{month + 1:02}"
    header = "account", "id", "instrument", "quantity", "currency", "value", "margin"
    rows = [
        (
            *(account, f"POS-{number}", f"{product} {expiry}", held, currency),
            *(abs(held) * LOSS_A_CONTRACT, abs(held) * margin, product, name, expiry),
        )
        for number, (product, name, held, margin) in enumerate(FUTURES, 4701)
    ]
    return write_csv((*header, "product", "description", "expiry"), rows)
