"""What `closeout rehearse --keep` leaves behind."""

from pathlib import Path

from closeout.apps.fund.waterfall.live_case import case_of
from closeout.reports.documents.files import MEDIA_TYPES, file_stems, printed
from closeout.reports.journal.export import journal_file
from closeout.reports.statements.member import Statements
from closeout.workflows.house_scope import working_for
from closeout_core.rulebook.case_file import write_case
from journal import clock
from members.defaults.models import Default


def keep_records(folder: Path, default_id: int) -> None:
    default = Default.objects.get(id=default_id)
    with working_for(default.house, default_id=default_id):
        (folder / "case.json").write_text(write_case(case_of(default)), encoding="utf-8")
        with (folder / "journal.jsonl").open("wb") as file:
            file.writelines(journal_file(default.house, clock.now()))
        _keep_statements(folder / "statements", default)


def _keep_statements(folder: Path, default: Default) -> None:
    folder.mkdir(exist_ok=True)
    statements, members = Statements(default, clock.now()), default.house.members.all()
    stems = file_stems(member.code for member in members)
    for member in members.select_related("agent"):
        statement = statements.of(member)
        for file_type in MEDIA_TYPES:
            content, _ = printed(statement, file_type)
            (folder / f"{stems[member.code]}.{file_type}").write_bytes(content)
