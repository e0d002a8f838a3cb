"""Statements and the report, as pages. `?file=pdf` or `?file=xlsx` gives the same as a file."""

from typing import Any

from django.http import HttpResponse

from closeout.apps.ledger.postings import members_for
from closeout.callers.calls import Call
from closeout.callers.downloads import report_file, statement_file
from closeout.reports.documents.document import Document, about_working
from closeout.reports.statements.board_report import report
from closeout.reports.statements.member import statement_for
from closeout.web.common.pages import page, show
from closeout.web.fund import charts
from members.defaults.access import default_for, default_view
from members.defaults.models import Default
from members.models import FIRM, HOUSE


@page(*FIRM)
def contribution(call: Call, default_id: int) -> HttpResponse:
    return _statement(call, default_for(call.role, default_id))


@page(*HOUSE)
def statements(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    if call.text("member"):
        return _statement(call, default)
    return show(call, "fund/statements", default=default_view(default), firms=_firms(call))


def _statement(call: Call, default: Default) -> HttpResponse:
    if file_type := call.text("file"):
        return statement_file(call, default, file_type)
    code = call.text("member")
    document = statement_for(call.role, default, code, call.now)
    firms = _firms(call) if call.role.for_firm else []
    return _show(call, default, document, code=code, firms=firms if len(firms) > 1 else [])


@page(*HOUSE)
def default_report(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    if file_type := call.text("file"):
        return report_file(call, default, file_type)
    return _show(call, default, report(call.role, default, call.now))


def _firms(call: Call) -> list[tuple[str, str]]:
    return [(member.code, str(member)) for member in members_for(call.role)]


def _show(call: Call, default: Default, document: Document, **more: Any) -> HttpResponse:
    tables = [
        (part, [(row, list(zip(row.cells, part.columns, strict=True))) for row in part.rows])
        for part in document.sections
    ]
    more |= {
        "document": document,
        "tables": tables,
        "about": about_working(),
        "bars": charts.covering(document.chart),
    }
    return show(call, "fund/document", default=default_view(default), **more)
