"""The index by which a firm's filter finds its entries, however long the journal is.

It holds what the entries' sentences name. A job extends it, so that no bid waits for it, and a
search reads the few entries that the job has not reached. So it is complete even with no worker.
"""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice

from django.db.models import QuerySet

from closeout.reports.journal.entry_text import read
from closeout.reports.journal.rows import Rows
from journal import jobs
from journal.chain import INDEX_JOB
from journal.locks import change
from journal.models import Entry, IndexMark, Job, Mention
from members.models import House

BATCH = 500
BATCHES_A_JOB = 10  # Then other long work has its turn.


def latest(house: House, entries: QuerySet[Entry], code: str, most: int) -> list[Entry]:
    """The latest of `entries` that concern this firm, or that its people caused."""
    mark = _mark(house)
    found = list(islice(_unindexed(house, entries.filter(id__gt=mark), code), most))
    indexed = entries.filter(
        mentions__house_id=house.id, mentions__firm=code, mentions__entry_id__lte=mark
    )
    # In the order of the index, so that the database can stop at the end of the page.
    return [*found, *indexed.order_by("-mentions__entry_id")[: most - len(found)]]


def _mark(house: House) -> int:
    marks = IndexMark.objects.filter(house_id=house.id)
    return marks.values_list("last_entry", flat=True).first() or 0


def _unindexed(house: House, entries: QuerySet[Entry], code: str) -> Iterator[Entry]:
    older = entries = entries.order_by("-id")
    while batch := list(older[:BATCH]):
        rows = Rows(house, batch)
        yield from (entry for entry in batch if code in read(entry, rows).found_by)
        older = entries.filter(id__lt=batch[-1].id)


def extend(house_id: str, now: datetime) -> None:
    """The job that extends the index.

    A house's entries are committed in the order of their ids, so none is passed by.
    """
    house = House.objects.get(id=int(house_id))
    entries = Entry.objects.filter(house_id=house.id).order_by("id")
    for _ in range(BATCHES_A_JOB):
        if not (batch := list(entries.filter(id__gt=_mark(house))[:BATCH])):
            return
        rows, last = Rows(house, batch), batch[-1].id
        mentions = [
            Mention(house_id=house.id, firm=code, entry=entry)
            for entry in batch
            for code in sorted(read(entry, rows).found_by)
        ]
        with change():  # Another copy of this job may be at the same entries.
            Mention.objects.bulk_create(mentions, ignore_conflicts=True)
            IndexMark.objects.get_or_create(house_id=house.id)
            IndexMark.objects.filter(house_id=house.id, last_entry__lt=last).update(last_entry=last)
    with change():
        jobs.schedule(INDEX_JOB, house.id, now, Job.Queue.LONG)
