"""Positions as bidders see them: with no id or account, and only the columns that are ticked."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from closeout_core.positions.position import Position
from closeout_core.swaps.writers.values import figure
from closeout_core.tables import Cell, Sheet, key, shown, write_csv, write_xlsx

# How much of the clearing house's own valuation all bidders get alike.
Disclosure = Literal["trades", "risk", "values"]
DISCLOSED = {"trades": (), "risk": ("margin", "dv01"), "values": ("value", "margin", "dv01")}
SIDE_WORDS = {"buy", "sell", "bought", "sold", "long", "short", "b", "s", "l", "pay", "receive"}
SHORTEST_SECRET = 3  # A shorter id, such as 7, turns up in any column by chance.


class Shown(NamedTuple):
    """What bidders get beside each position's instrument, quantity and currency."""

    columns: tuple[str, ...] = ()
    disclosure: Disclosure = "trades"

    def cells(self, position: Position) -> list[str]:
        own = dict(position.columns)
        return [own.get(name, "") for name in self.columns]


def further_columns(positions: Iterable[Position]) -> list[str]:
    return list(dict.fromkeys(name for each in positions for name, _ in each.columns))


def anonymous(positions: Sequence[Position], stem: str, what: Shown) -> list[tuple[Position, str]]:
    """Each position with the id that bidders know it by, in the order of their file.

    That follows from what they are shown alone, so it says nothing of accounts. The sign comes
    last, so that a portfolio and its opposite list their positions alike.
    """

    def rank(each: Position) -> tuple[object, ...]:
        figures = [(x is None, abs(x or 0)) for x in _figures(each, what.disclosure)]
        return each.instrument, what.cells(each), abs(each.quantity), figures, each.quantity

    digits, ordered = max(5, len(str(len(positions)))), sorted(positions, key=rank)
    return [(each, f"{stem}-P{number:0{digits}}") for number, each in enumerate(ordered, 1)]


def position_contents(
    positions: Sequence[Position], stem: str, what: Shown, notice: str = ""
) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file that describes these positions to bidders."""
    header, rows = position_table(anonymous(positions, stem, what), what)
    yield f"{stem}-positions.csv", write_csv(header, rows)
    yield f"{stem}-positions.xlsx", write_xlsx([Sheet("Positions", header, rows, notice)])


def position_table(
    named: Iterable[tuple[Position, str]], what: Shown
) -> tuple[list[str], list[list[Cell]]]:
    header = ["id", "instrument", "quantity", "currency", *what.columns]
    rows: list[list[Cell]] = [
        [
            *(name, each.instrument, figure(each.quantity), each.currency),
            *what.cells(each),
            *_figures(each, what.disclosure),
        ]
        for each, name in named
    ]
    return [*header, *DISCLOSED[what.disclosure]], rows


def _figures(position: Position, disclosure: Disclosure) -> list[Decimal | None]:
    mark = position.figures if DISCLOSED[disclosure] else None
    return [mark and getattr(mark, name) for name in DISCLOSED[disclosure]]


def leaks(
    positions: Sequence[Position], what: Shown, secrets: Iterable[str], *, two_sided: bool
) -> list[str]:
    """Why each of the ticked columns cannot be shown. `secrets` name the defaulter and accounts."""
    hidden = {key(each) for each in secrets if each}
    hidden |= {key(each.id) for each in positions if len(each.id) >= SHORTEST_SECRET}
    hidden -= {"", *(key(each.instrument) for each in positions)}
    known, causes = further_columns(positions), []
    cells = [what.cells(each) for each in positions]
    for place, name in enumerate(what.columns):
        texts = dict.fromkeys(row[place] for row in cells if row[place])
        if name not in known:
            causes.append(f"these positions have no column {shown(name)}")
        elif told := next((text for text in texts if key(text) in hidden), ""):
            causes.append(
                f"{shown(name)} holds {shown(told)}, an id, account or name of the house's"
            )
        elif two_sided and set(map(key, texts)) <= SIDE_WORDS:
            causes.append(f"{shown(name)} would tell bidders which side is sold")
    return causes
