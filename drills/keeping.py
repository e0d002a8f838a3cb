"""What `closeout rehearse --keep` leaves behind."""

from pathlib import Path

from django.utils import timezone

from control.journal_export import journal_file
from defaults.models import Default
from fund.cases import case_of
from rulebook.case_file import write_case
from statements.files import MEDIA_TYPES, file_stems, printed
from statements.member import Statements


def keep_records(folder: Path, default_id: int) -> None:
    default = Default.objects.get(id=default_id)
    (folder / "case.json").write_text(write_case(case_of(default)), encoding="utf-8")
    lines = journal_file(default.house, timezone.now())
    (folder / "journal.jsonl").write_text(lines, encoding="utf-8")
    _keep_statements(folder / "statements", default)


def _keep_statements(folder: Path, default: Default) -> None:
    folder.mkdir(exist_ok=True)
    statements, members = Statements(default, timezone.now()), default.house.members.all()
    stems = file_stems(member.code for member in members)
    for member in members.select_related("agent"):
        statement = statements.of(member)
        for file_type in MEDIA_TYPES:
            content, _ = printed(statement, file_type)
            (folder / f"{stems[member.code]}.{file_type}").write_bytes(content)
