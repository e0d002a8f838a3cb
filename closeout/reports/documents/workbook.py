"""A document, or the ledger, as XLSX. Amounts are numbers, so that they can be added up."""

from collections.abc import Iterable

from closeout.apps.ledger.postings import PostingView
from closeout.reports.documents.document import Document, about_working, moment
from closeout_core.rulebook.working import Count, Money
from closeout_core.tables import Cell, Sheet, write_xlsx
from members.models import House

DRILL = "DRILL. No trade or payment here is real."


def workbook(document: Document) -> bytes:
    title = f"{DRILL + ' ' if document.drill else ''}{document.title}"
    summary: list[list[Cell]] = [
        ["Default", document.subject],
        ["Clearing house", document.house],
        ["As of", document.as_of],
        ["Result", document.headline],
        *([figure.name, *_apart(figure.value)] for figure in document.figures),
    ]
    for note in (*document.notes, about_working()):
        summary.append(["Note", note])
    summary += [[part.title, part.intro] for part in document.sections if part.intro]
    sheets = [Sheet("Summary", ["What", "Value", "Currency"], summary, title)]
    for part, numbers in document.numbered():
        rows: list[list[Cell]] = [
            [*(c.text if c.number is None else c.number for c in line.cells), number]
            for line, number in zip(part.rows, numbers, strict=True)
        ]
        header = [*(column.name for column in part.columns), "Working"]
        sheets.append(Sheet(part.title, header, rows, f"{title}: {part.title}"))
    working: list[list[Cell]] = []
    for number, how in document.workings():
        working.append([number, how.figure, *_apart(how.value), how.clause, how.formula])
        working += [[number, f"    {name}", *_apart(value)] for name, value in how.inputs.items()]
    header = ["Working", "Figure, and its inputs", "Value", "Currency", "Clause", "Formula"]
    return write_xlsx([*sheets, Sheet("Working", header, working, f"{title}: working")])


def _apart(value: str) -> tuple[Cell, Cell]:
    """An amount as a number, and its currency. Anything else stays as it is."""
    if isinstance(value, Money):
        return value.amount, value.currency
    return value.number if isinstance(value, Count) else value, None


def ledger_workbook(house: House, postings: Iterable[PostingView]) -> bytes:
    header = ["Posting", "When", "What", "Holder", "Account", "Detail"]
    header += [f"{side}, {house.currency}" for side in ("Debit", "Credit")]
    rows: list[list[Cell]] = [
        [
            *(posting.id, moment(house, posting.at), posting.text, line.member or "CCP"),
            *(line.name, line.detail),
            *((line.debit, None) if line.debit > 0 else (None, -line.debit)),
        ]
        for posting in postings
        for line in posting.lines
    ]
    title = f"{DRILL + ' ' if house.is_drill else ''}The default fund of {house.name}"
    return write_xlsx([Sheet("Ledger", header, rows, title)])
