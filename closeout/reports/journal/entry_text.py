"""A journal entry as people read it: one sentence, and the firms that it concerns."""

from typing import NamedTuple

from django.core.exceptions import ObjectDoesNotExist, ValidationError

from closeout.reports.journal.facts import label
from closeout.reports.journal.rows import Rows
from closeout.reports.journal.sentences import SENTENCES
from closeout.reports.journal.shares import Shares
from closeout.reports.journal.wording import SentenceFormatter
from closeout_core.rulebook.house.words import house_words
from journal.entries import CLOCK, SHELL
from journal.models import Entry

ACTORS = {CLOCK: "Closeout", SHELL: "The server's command line"}
# What comes of an entry that does not fit its sentence.
MISFITS = (LookupError, ValueError, TypeError, ArithmeticError, ObjectDoesNotExist, ValidationError)


class EntryText(NamedTuple):
    """What an entry says."""

    text: str
    firms: Shares  # Those that the sentence names or counts.
    actor_firm: str | None  # The code of the firm whose person acted.

    @property
    def found_by(self) -> set[str]:
        """The codes of the firms whose filter finds the entry."""
        return {*self.firms, *filter(None, [self.actor_firm])}


def read(entry: Entry, rows: Rows, first: str = "") -> EntryText:
    """The entry in words. Among several firms, the one whose code is `first` leads."""
    try:
        return read_strictly(entry, rows, first)
    except MISFITS:
        # Entries are for ever, so one that another version wrote must still be listed.
        return _reading(SentenceFormatter(entry, rows), label(entry.action.replace(".", " ")))


def read_strictly(entry: Entry, rows: Rows, first: str = "") -> EntryText:
    """The entry in words, as `read` gives it.

    It raises one of `MISFITS` where `read` falls back on the action's name.
    """
    wording = SentenceFormatter(entry, rows, first)
    return _reading(wording, wording.fill(house_words(SENTENCES[entry.action])))


def _reading(wording: SentenceFormatter, text: str) -> EntryText:
    entry = wording.entry
    if isinstance(code := entry.detail.get("member"), str) and code not in wording.firms:
        text += wording.also({code: ""})
    return EntryText(text, wording.firms, wording.rows.employer(entry, entry.actor))


def actor_name(actor: str) -> str:
    """A username, or what stands behind an action that no person took."""
    return ACTORS.get(actor, actor)
