"""Each trade's last value, which can still be read once the trade is sold."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from closeout.apps.clearing.compressed_json import unpack
from closeout.apps.portfolio.models import Batch
from closeout_core.lots import Holding
from closeout_core.positions import Position
from closeout_core.tables import Cell, write_csv
from members.defaults.models import Default
from members.models import HOUSE, Role

# As stored: an id, a currency and a value, which may be empty. A position's also has its quantity,
# and the source and time of its figures.
Row = dict[str, Any]


def rows_of(holdings: Iterable[Holding], values: Iterable[Decimal | None]) -> list[Row]:
    rows = []
    for each, value in zip(holdings, values, strict=True):
        row = {
            "id": each.id,
            "currency": each.currency,
            "value": "" if value is None else f"{value:f}",
        }
        if isinstance(each, Position):
            row["quantity"] = f"{each.quantity:f}"
            if each.mark:
                row |= {"source": each.mark.source, "as_of": each.mark.at.isoformat()}
        rows.append(row)
    return rows


def value_in(row: Row) -> Decimal | None:
    return Decimal(row["value"]) if row["value"] else None


def last_rows(default: Default, group: str, batches: Sequence[Batch]) -> dict[int, list[Row]]:
    """By batch, its rows in the last valuation that held it. One never valued is left out."""
    found, wanted = {}, {batch.id for batch in batches}
    valuations = default.valuations.filter(group__code=group).order_by("-id")
    for valuation in valuations.defer("values", "result"):
        if wanted.intersection(valuation.batch_ids):
            day = {"as_of": str(valuation.result.as_of)}
            rows = iter(unpack(valuation.values))
            counts = Batch.objects.filter(id__in=valuation.batch_ids).values_list("id", "count")
            for batch_id, count in counts:
                own = [day | row for row in islice(rows, count)]
                if batch_id in wanted:
                    found[batch_id] = own
            wanted -= found.keys()
    parts = Batch.objects.filter(id__in=wanted, values__isnull=False).values_list("id", "values")
    return found | {batch_id: unpack(values) for batch_id, values in parts if values}


def values_file(role: Role, default: Default) -> bytes:
    """Every trade's last value. That of a sold trade is from before its sale."""
    role.require(*HOUSE)
    kept = default.batches.filter(accepted_at__isnull=False, removed_at=None).defer(
        "blob", "values"
    )
    header = ["group", "id", "currency", "as_of", "value"]
    # A book of swaps that is sold whole has the columns that programs know from 1.0.0.
    more = kept.exclude(kind=Batch.Kind.SWAPS, lot="", part_of=None).exists()
    header += ["quantity", "source", "account", "lot", "sold_in"] if more else []

    def lines() -> Iterator[Sequence[Cell]]:
        for group in default.opening.relevant:
            batches = list(kept.filter(group__code=group).select_related("sold_in"))
            valued = last_rows(default, group, batches)
            for batch in batches:
                where = batch.account_code, batch.lot, batch.sold_in.code if batch.sold_in else ""
                for row in valued.get(batch.id, ()):
                    quantity = Decimal(row["quantity"]) if "quantity" in row else None
                    source = row.get("source", "" if quantity else "Closeout")
                    known = group, row["id"], row["currency"], row["as_of"], value_in(row)
                    yield (*known, quantity, source, *where)[: len(header)]

    return write_csv(header, lines())
