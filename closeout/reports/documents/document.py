"""A statement or a report as data, from which its page, its PDF and its workbook are made."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, PlainSerializer

from closeout_core.money import decimals, from_minor, fund_currency, rounded, written
from closeout_core.rulebook.house.words import house_words
from closeout_core.rulebook.working import Shown, Working
from closeout_core.values import Frozen
from journal.times import timed
from members.models import House

Value = str | int | Decimal | None
PlainNumber = Annotated[Decimal, PlainSerializer(lambda number: f"{number:f}", return_type=str)]


class Cell(Frozen):
    """One cell of a table."""

    text: str
    number: PlainNumber | None = Field(
        None, description="The same as a plain number, if it is one."
    )


class Column(Frozen):
    """The head of a table's column."""

    name: str
    align: Literal["left", "right"]


class Row(Frozen):
    """One row of a table, with the working of its figures."""

    cells: list[Cell]
    working: list[Working] = []
    total: bool = False


class Section(Frozen):
    """One table, with its title."""

    title: str
    intro: str
    columns: list[Column]
    rows: list[Row]


class Figure(Frozen):
    """One of the key figures at the top of a document."""

    name: str
    value: Shown


class Bar(Frozen):
    """One layer in the chart of the waterfall."""

    paragraph: int | None = Field(
        description="Of 3.2.1. Null for recoveries, and what is uncovered."
    )
    label: str
    amount: Decimal


class Document(Frozen):
    """A member's statement, or the board's report."""

    title: str
    subject: str
    house: str
    drill: bool
    as_of: str
    headline: str
    notes: list[str]
    figures: list[Figure]
    chart: list[Bar] = Field(description="The layers that cover the loss, in order.")
    sections: list[Section]

    def numbered(self) -> Iterator[tuple[Section, list[int | None]]]:
        """Each section with the number of each row's working, for files, which cannot unfold."""
        count = 0
        for part in self.sections:
            numbers: list[int | None] = []
            for line in part.rows:
                count += bool(line.working)
                numbers.append(count if line.working else None)
            yield part, numbers

    def workings(self) -> Iterator[tuple[int, Working]]:
        for part, numbers in self.numbered():
            for line, number in zip(part.rows, numbers, strict=True):
                yield from ((number, how) for how in line.working if number)


def about_working() -> str:
    units, unit = ("whole cents", "a cent") if decimals() else (f"whole {fund_currency()}", "one")
    if fund_currency() != "EUR" and decimals():
        units, unit = "whole hundredths", written(from_minor(1))
    return (
        f"{house_words('Clauses are those of the Default Rules.')} Shares are made in {units} that "
        f"add up to the whole, so one can differ from its formula by {unit}."
    )


def in_fund(name: str) -> str:
    """The name of a column of amounts in the fund's currency."""
    return f">{name}, {fund_currency()}"


def money(amount: Decimal | None, currency: str = "") -> Decimal | None:
    return None if amount is None else rounded(amount, currency)


def row(*values: Value, working: Iterable[Working] = (), total: bool = False) -> Row:
    return Row(cells=list(map(_cell, values)), working=list(working), total=total)


def _cell(value: Value) -> Cell:
    if value is None or isinstance(value, str):
        return Cell(text=value or "")
    number = Decimal(str(value))
    return Cell(text=f"{number:,f}", number=number)


def section(title: str, intro: str, columns: Sequence[str], rows: Iterable[Row]) -> Section:
    """A section from its columns' names and its rows.

    A column whose name starts with ">" holds figures.
    """
    heads = [
        Column(name=name.removeprefix(">"), align="right" if name.startswith(">") else "left")
        for name in columns
    ]
    return Section(title=title, intro=intro, columns=heads, rows=list(rows))


def moment(house: House, at: datetime) -> str:
    return timed(at, house.zone)
