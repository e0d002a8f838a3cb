"""The API for members' statements and the board's report."""

from django.http import HttpResponse

from closeout.api.defaults import ONE
from closeout.api.framework import Section, route
from closeout.api.fund.accounts import MEMBER
from closeout.callers.calls import Call
from closeout.callers.downloads import report_file, statement_file
from closeout.reports.documents.document import Document
from closeout.reports.statements.board_report import report
from closeout.reports.statements.member import statement_for
from members.defaults.access import default_for
from members.models import FIRM, HOUSE

endpoint = Section("fund")


@endpoint("GET", *HOUSE, *FIRM, parameters=[MEMBER])
def get_statement(call: Call, default_id: int) -> Document:
    """A member's statement, with the working of each figure. By default, your own firm's"""
    default = default_for(call.role, default_id)
    return statement_for(call.role, default, call.text("member"), call.now)


@endpoint("GET", *HOUSE, *FIRM, parameters=[MEMBER])
def download_statement(call: Call, default_id: int, file_type: str) -> HttpResponse:
    """The statement as `pdf` or `xlsx`"""
    return statement_file(call, default_for(call.role, default_id), file_type)


@endpoint("GET", *HOUSE)
def get_default_report(call: Call, default_id: int) -> Document:
    """The report of the default, for the board and the supervisor"""
    return report(call.role, default_for(call.role, default_id), call.now)


@endpoint("GET", *HOUSE)
def download_default_report(call: Call, default_id: int, file_type: str) -> HttpResponse:
    """The report as `pdf` or `xlsx`"""
    return report_file(call, default_for(call.role, default_id), file_type)


routes = [
    route(ONE + "statement/", "statement", get_statement),
    route(ONE + "statement.<slug:file_type>", "statement-file", download_statement),
    route(ONE + "report/", "default-report", get_default_report),
    route(ONE + "report.<slug:file_type>", "default-report-file", download_default_report),
]
