"""What `closeout rehearse --keep` leaves behind."""

from pathlib import Path

from defaults.models import Default
from fund.cases import case_of
from journal import entries
from journal.models import Entry
from rulebook.case_file import write_case


def keep_records(folder: Path, default_id: int) -> None:
    default = Default.objects.get(id=default_id)
    (folder / "case.json").write_text(write_case(case_of(default)), encoding="utf-8")
    written = Entry.objects.filter(house_id=default.house_id)
    lines = "".join(entries.view(entry).model_dump_json() + "\n" for entry in written)
    (folder / "journal.jsonl").write_text(lines, encoding="utf-8")
