"""The files that pages and the API both hand out."""

from django.http import HttpResponse

from closeout.apps.ledger.postings import posting_views
from closeout.callers.calls import Call, attachment
from closeout.reports.documents.files import XLSX, file_stem, printed
from closeout.reports.documents.workbook import ledger_workbook
from closeout.reports.statements.board_report import report
from closeout.reports.statements.member import statement_for
from members.defaults.models import Default


def statement_file(call: Call, default: Default, file_type: str) -> HttpResponse:
    statement = statement_for(call.role, default, call.text("member"), call.now)
    stem = file_stem(call.text("member") or call.role.firm.code)
    name = f"statement-{default.id}-{stem}.{file_type}"
    return attachment(call, name, *printed(statement, file_type))


def report_file(call: Call, default: Default, file_type: str) -> HttpResponse:
    document = report(call.role, default, call.now)
    return attachment(call, f"report-{default.id}.{file_type}", *printed(document, file_type))


def ledger_file(call: Call) -> HttpResponse:
    postings = posting_views(call.role, None, None)[::-1]
    return attachment(call, "default-fund.xlsx", ledger_workbook(call.role.house, postings), XLSX)
