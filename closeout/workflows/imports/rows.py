"""A table's cells as values, with every fault named by row and column."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from closeout.workflows.entering import entering
from closeout_core.entered import Entering, folded
from closeout_core.money import fund_currency
from closeout_core.rulebook.case import CCP
from closeout_core.tables import FileFaults, read_table, shown
from closeout_core.values import Code, Currency, Faults, FundAmount, Name
from journal import clock
from members.models import Account, House

# A spreadsheet saves TRUE and FALSE in its own language.
ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai"), True)
ANSWERS |= dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux"), False)


class ImportColumn(NamedTuple):
    """A column of an imported table."""

    holds: str
    required: bool = True


class ImportRow(NamedTuple):
    """A row of an imported table."""

    place: str
    cells: dict[str, Any]  # None where a cell is empty; a column that is absent has no key.


def _checked(kind: Any, context: Entering | None = None) -> Callable[[Any], Any]:
    adapter = TypeAdapter(kind)

    def check(value: Any) -> Any:
        try:
            return adapter.validate_python(value, context=context)
        except ValidationError as error:
            raise ValueError(Faults.of(error).faults[0][1]) from None

    return check


def _one_of(known: Mapping[str, Any], what: str) -> Callable[[str], Any]:
    """In any letter case, unless that would leave two to choose from."""

    def find(cell: str) -> Any:
        alike = [cell] if cell in known else [n for n in known if n.casefold() == cell.casefold()]
        if len(alike) != 1:
            raise ValueError(f"{shown(cell)} is not {what}")
        return known[alike[0]]

    return find


def _spelled_as(known: Collection[str], given: list[str]) -> Callable[[str], Any]:
    """A code that may be new. In another letter case it is a known one, and adds no twin."""
    check = _checked(Code)
    usual = {folded(code): code for code in reversed([*known, *given])}
    return lambda cell: check(cell if cell in known else usual.get(folded(cell), cell))


def read_rows(
    house: House,
    name: str,
    content: bytes,
    columns: Mapping[str, ImportColumn],
    key: tuple[str, ...],
) -> tuple[list[ImportRow], list[str]]:
    table = read_table(
        name, content, required=[n for n, column in columns.items() if column.required]
    )
    present = {n: column for n, column in columns.items() if table.position(n) is not None}
    amounts = [name for name, column in present.items() if column.holds == "fund"]
    numbers = table.numbers(amounts, fund_currency())
    members = {member.code: member for member in house.members.all()}
    today = entering(house, clock.now())
    days, currency, in_fund = table.dates("date"), _checked(Currency, today), _checked(FundAmount)
    readers: dict[str, Callable[[str], Any]] = {
        "code": _checked(Code),
        "firm": _spelled_as([*members, CCP], table.column("member")),
        "name": lambda cell: _checked(Name)(" ".join(cell.split())),
        "member": _one_of(members, "a member: import it first"),
        "group": _one_of({g.code: g for g in house.groups.all()}, "a liquidation group"),
        "kind": _one_of({kind: kind for kind in Account.Kind.values}, "own or client"),
        "answer": _one_of(ANSWERS, "yes or no"),
        "currencies": lambda cell: sorted(
            set(map(currency, re.findall(r"[^\s,;/+|]+", cell.upper())))
        ),
        "fund": lambda cell: in_fund(numbers.amount(cell)),
        "day": days.read,
    }
    faults, rows, seen = list(table.faults), [], dict[tuple[Any, ...], int]()
    for number, texts in table.records(*present):
        cells, sound = dict.fromkeys(present), len(faults)
        for title, text in texts.items():
            try:
                if not text and present[title].required:
                    raise ValueError("this cannot be empty")
                cells[title] = readers[present[title].holds](text) if text else None
            except ValueError as error:
                faults.append(table.fault(number, title, error))
        first = seen.setdefault(tuple(str(cells.get(title)) for title in key), number)
        if first != number and len(faults) == sound:
            faults.append(table.fault(number, "", f"this repeats row {first}"))
        rows.append(ImportRow(f"{name}, row {number}", cells))
    if not rows and not faults:
        faults.append(table.fault(table.header_row, "", "there are no rows below the header"))
    if faults:
        raise FileFaults(sorted(faults, key=lambda fault: fault.row))
    used = set(table.positions(present))
    ignored = [title for place, title in enumerate(table.header) if title and place not in used]
    return rows, [*table.notes, *(f"The column {shown(title)} is not used." for title in ignored)]
