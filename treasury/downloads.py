"""The files that pages and the API both hand out."""

from django.http import HttpResponse

from defaults.models import Default
from ledger.postings import posting_views
from portal.calls import Call, attachment
from statements.files import XLSX, file_stem, printed
from statements.member import statement_for
from statements.report import report
from statements.workbook import ledger_workbook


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
