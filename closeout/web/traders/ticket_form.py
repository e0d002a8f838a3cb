"""The ticket as it was typed. It is shown back unchanged, so nothing has to be entered twice."""

import re
import uuid
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import zip_longest
from typing import Any, ClassVar, NamedTuple

from django.http import QueryDict
from pydantic import ValidationError

from auctions.bids.ladders import COLUMNS, TWO_WAY, Layout, layout_of
from auctions.bids.tickets import Prices, Ticket
from auctions.models import Auction
from closeout_core.money import figure
from closeout_core.rulebook.case import MOST_LINES
from closeout_core.values import Faults


class TicketCell(NamedTuple):
    """One input of a ladder."""

    place: str  # As a fault names it.
    name: str
    label: str
    value: str


@dataclass
class TicketForm:
    """A ticket's fields as text, with those to put right."""

    most_lines: ClassVar[int] = MOST_LINES
    layout: Layout = TWO_WAY
    member: str = ""
    price: str = ""
    rows: list[dict[str, str]] = field(default_factory=list)
    withdrawn: bool = False
    confirm: bool = False
    warned: list[str] = field(default_factory=list)  # The codes of the warnings that were shown.
    faulty: list[str] = field(default_factory=list)  # The places of the fields to put right.
    focus: str = ""  # The place of the field in which the cursor starts.
    # One form, one bid: sending it twice gives the same receipt.
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def posted(cls, data: QueryDict, auction: Auction) -> "TicketForm":
        layout = layout_of(auction)
        in_lines = auction.format.has_lines and "price" in layout  # Its lines take that name.
        columns = (data.getlist(column) for column in layout) if auction.format.has_lines else ()
        cells = zip_longest(*columns, fillvalue="")
        rows = [dict(zip(layout, map(str.strip, row), strict=True)) for row in cells]
        return cls(
            layout=layout,
            member=data.get("member", ""),
            price="" if in_lines else data.get("price", "").strip(),
            rows=[row for row in rows if any(row.values())],
            withdrawn="withdraw" in data,
            confirm="confirm" in data,
            warned=list(dict.fromkeys(data.getlist("warned"))),
            key=data.get("key", ""),
        )

    @classmethod
    def of(cls, prices: Prices, auction: Auction) -> "TicketForm":
        layout, currency, lines = layout_of(auction), auction.currency, prices.lines or ()
        if not auction.format.has_lines:  # Of a program's lines, only the best can win one unit.
            given = (line.price for line in lines if line.price is not None)
            return cls(price=price_text(max(given, default=prices.price), currency))
        rows = [
            {"units": str(line.units)}
            | {name: price_text(getattr(line, name), currency) for name in layout[1:]}
            for line in lines
        ]
        return cls(layout=layout, rows=rows)

    @property
    def is_blank(self) -> bool:
        return not (self.price or self.rows or self.withdrawn)

    @property
    def ladder(self) -> list[list[TicketCell]]:
        """The lines that were typed, and an empty one while there is room."""
        spare = max(2 - len(self.rows), int(len(self.rows) < self.most_lines))
        return [
            [
                TicketCell(
                    f"lines[{at}].{name}", name, f"Line {at + 1}, {COLUMNS[name]}", row[name]
                )
                for name in self.layout
            ]
            for at, row in enumerate(self.rows + [dict.fromkeys(self.layout, "")] * spare)
        ]

    def mark(self, faults: Faults) -> None:
        fields = ["price", *(cell.place for cells in self.ladder for cell in cells)]
        places = {place for place, _ in faults.faults}
        self.faulty = [place for place in fields if place in places]
        self.focus = next(iter(self.faulty), "")

    def ticket(self) -> Ticket:
        given: dict[str, Any] = {"member": self.member or None, "strict": True}
        if self.confirm:
            # A warning that has arisen since the page was drawn is not confirmed with the others.
            given |= {"confirmed": self.warned} if self.warned else {"confirm": True}
        if self.withdrawn:
            given["withdrawn"] = True
        else:
            given["price"] = self.price or None
            given["lines"] = [{c: v for c, v in row.items() if v} for row in self.rows] or None
        try:
            return Ticket.model_validate(given)
        except ValidationError as error:
            raise Faults.of(error) from None


def price_text(amount: Decimal | None, currency: str) -> str:
    """A price as a ticket's field shows it."""
    if amount is None:
        return ""
    # 1,250 with no decimals is a spelling that we would question.
    text = figure(amount, currency)
    return text if "." in text or text.count(",") > 1 else text.replace(",", "")


def first_field(auction: Auction) -> str:
    return "lines[0].units" if auction.format.has_lines else "price"


def sentences(faults: Faults) -> list[str]:
    def where(place: str) -> str:
        if cell := re.fullmatch(r"lines\[(\d+)\]\.(\w+)", place):
            return f"Line {int(cell[1]) + 1}, {COLUMNS.get(cell[2], cell[2])}"
        return place.capitalize() or "The bid"

    return [f"{where(place)}: {cause}." for place, cause in faults.faults]
