"""Reading the defaulter's positions in any product. With any fault, nothing is stored."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from pydantic import Field

from closeout.apps.portfolio import book, incoming, tasks
from closeout.apps.portfolio.appraisal import combined
from closeout.apps.portfolio.mark_uploads import provenance
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.uploads import MOST_SHOWN, Files
from closeout_core.positions import Position, read_positions
from closeout_core.positions.bidder_files import further_columns
from closeout_core.positions.cells import Provenance
from closeout_core.tables import FileFaults
from closeout_core.values import Code, Currency, Faults, Frozen, Moment, Name
from members.defaults.models import Default
from members.models import OPERATOR, Role


class PositionTerms(Frozen):
    """What is said of a table of positions beside its own cells."""

    group: Code
    currency: Currency | None = Field(None, description="Of the rows that name none.")
    account: Code | None = Field(None, description="Of the rows that name none.")
    source: Name = Field("", description="The system that values come from. By default, the file.")
    valued_at: Moment | None = Field(None, description="The time they are for. Needed with values.")


class PositionFiles(PositionTerms):
    """Tables with the defaulter's positions in one liquidation group."""

    files: Files


def upload_positions(by: Role, default: Default, given: PositionFiles, now: datetime) -> Task:
    by.require(OPERATOR)
    book.require_relevant(default, given.group)
    provenance(given.source, given.valued_at or now, now)
    return tasks.start(by, default, Task.Kind.POSITIONS, given, now, given.files)


def read_position_files(task: Task, progress: tasks.Progress) -> tasks.Store:
    given, files = PositionTerms.model_validate(task.input), tasks.uploaded(task)
    progress(0.1, "Reading the files")
    source = Provenance(given.source or files[0][0], given.valued_at or task.started_at)
    found = read_positions(
        files, source, currency=given.currency or "", account=given.account or ""
    )
    if found.faults:
        raise FileFaults(found.faults)
    if not found.positions:
        raise Faults([("", "the files hold no positions")])
    if given.valued_at is None and any(each.mark for each in found.positions):
        raise Faults([("valued_at", "the files have values, so say what time they are for")])
    by_currency: dict[str, list[Position]] = defaultdict(list)
    for each in found.positions:
        by_currency[each.currency].append(each)
    output = {
        "currencies": [_outline(*each) for each in sorted(by_currency.items())],
        "columns": further_columns(found.positions),
        "notes": found.notes[:MOST_SHOWN],
    }
    return incoming.stage(task, found.positions, found.accounts, found.kinds, output)


def _outline(currency: str, positions: list[Position]) -> dict[str, Any]:
    """A summary of some positions: enough to notice a book that was read from the wrong side."""
    quantities = [each.quantity for each in positions]
    figures = combined(None, positions, currency).in_brief()
    return figures.model_dump(mode="json") | {
        "currency": currency,
        "instruments": len({each.instrument for each in positions}),
        "long": f"{sum((q for q in quantities if q > 0), Decimal(0)):,f}",
        "short": f"{sum((-q for q in quantities if q < 0), Decimal(0)):,f}",
    }
