"""Each house's entries form one chain: an entry's hash covers the hash of the one before."""

from datetime import UTC, timedelta

from django.db import connection

from closeout_core.proof.journals import START, entry_hash
from closeout_core.proof.signatures import Json
from journal.models import Entry, Job

LOCK = 0x6A726E6C  # With the house's id, names a PostgreSQL advisory lock.
# The index of firms is extended after each so many entries, once a burst of them has passed.
INDEX_JOB, INDEX_EVERY, INDEX_DELAY = "journal.index", 100, timedelta(minutes=1)


def as_line(entry: Entry) -> Json:
    return {
        "seq": entry.seq,
        "at": entry.at.astimezone(UTC).isoformat(),
        "actor": entry.actor,
        "action": entry.action,
        "default": entry.default_id,
        "subject": entry.subject,
        "detail": entry.detail,
        "previous": entry.previous,
        "hash": entry.hash,
    }


def tip(house_id: int) -> tuple[int, str]:
    last = Entry.objects.filter(house_id=house_id).order_by("-seq").values_list("seq", "hash")
    return last.first() or (0, START)


def append(entries: list[Entry]) -> None:
    for house_id in sorted({entry.house_id for entry in entries}):
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [LOCK, house_id])
        seq, previous = tip(house_id)
        for entry in entries:
            if entry.house_id == house_id:
                seq += 1
                entry.seq, entry.previous = seq, previous
                entry.hash = previous = entry_hash(as_line(entry))
                if seq % INDEX_EVERY == 0:
                    _ask_for_index(house_id, entry)
    Entry.objects.bulk_create(entries)


def _ask_for_index(house_id: int, entry: Entry) -> None:
    due_at = entry.at + INDEX_DELAY
    Job.objects.create(handler=INDEX_JOB, subject=house_id, queue=Job.Queue.LONG, due_at=due_at)
