"""Checking an exported journal: that it is whole, and that its results follow from it."""

import hashlib
from collections.abc import Collection, Iterable
from contextlib import closing

from closeout_core.proof.replay import Replay
from closeout_core.proof.shelf import Shelf
from closeout_core.proof.signatures import Json, ProofFault, canonical, check, sha256
from closeout_core.proof.windows import DISTURBANCES, disturbances

JOURNAL, HEAD = "closeout-journal/1", "closeout-head/1"
START = "0" * 64


def entry_hash(entry: Json) -> str:
    return sha256({name: value for name, value in entry.items() if name != "hash"})


class Contents:
    """The running hash of an export's lines, which its head signs."""

    def __init__(self) -> None:
        self._hash, self._between = hashlib.sha256(), b""

    def add(self, line: Json) -> None:
        self._hash.update(self._between + canonical(line))
        self._between = b"\n"

    def digest(self) -> str:
        return self._hash.hexdigest()


def verify_journal(lines: Iterable[Json], pinned: Collection[str]) -> Json:
    """Check an exported journal, and sum up what it holds. Raises ProofFault.

    The lines are a title, the entries, opened bids, each default's result, and the head.
    """
    with closing(Shelf()) as entries, closing(Shelf()) as others:
        export = _Export(entries, others)
        for line in lines:
            export.read(line)
        head, key = export.signed_head(pinned)
        replay = Replay(entries, others)
        auctions = replay.check_auctions()
        results = [replay.check_default(line) for line in others.get("result")]
        outages, holds = disturbances(entries.get(*DISTURBANCES))
    summary = {name: head[name] for name in ("entries", "hash", "at")}
    title = {name: export.title[name] for name in ("house", "drill")}
    found = {"auctions": auctions, "outages": outages, "holds": holds, "defaults": results}
    return title | summary | {"key": key, "reserve_prices": replay.reserves} | found


class _Export:
    """An export that is read a line at a time: its chain is checked, and its lines are shelved."""

    def __init__(self, entries: Shelf, others: Shelf) -> None:
        self.entries, self.others, self.contents = entries, others, Contents()
        self.title: Json = {}
        self.last: Json = {}  # The head, unless another line follows.
        self.number, self.seq, self.hash = 0, 0, START

    def read(self, line: Json) -> None:
        if self.number:
            self._take(self.last)
        else:
            self.title = line
        self.last, self.number = line, self.number + 1

    def _take(self, line: Json) -> None:
        self.contents.add(line)
        if "seq" in line:
            if cause := self._break_at(line):
                raise ProofFault(f"line {self.number}: {cause}")
            self.seq, self.hash = self.seq + 1, line["hash"]
            self.entries.put(str(line["action"]), line["subject"], line)
        if "opens" in line:
            self.others.put("opened", line["opens"], line)
        if "result" in line:
            self.others.put("result", None, line)

    def _break_at(self, entry: Json) -> str:
        if entry["seq"] != self.seq + 1:
            return f"entry {self.seq + 1} is missing or out of order: this is {entry['seq']}"
        if entry["hash"] != entry_hash(entry):
            return f"entry {entry['seq']} has been changed"
        if entry["previous"] != self.hash:
            return f"the entry before {entry['seq']} has been changed or replaced"
        return ""

    def signed_head(self, pinned: Collection[str]) -> tuple[Json, str]:
        """The last line, once it is shown to vouch for all the others, and the key that signed."""
        head, place = self.last, f"line {self.number}"
        if head.get("format") != HEAD:
            raise ProofFault(f"{place}: the export is cut off, as it has no signed head")
        try:
            key = check(head, HEAD, pinned)
        except ProofFault as error:
            raise ProofFault(f"{place}: {error}") from None
        if (head["entries"], head["hash"]) != (self.seq, self.hash):
            said = f"the head is signed for {head['entries']} entries, and not for these {self.seq}"
            raise ProofFault(f"{place}: {said}")
        if head["contents"] != self.contents.digest():
            cause = "the title, an opened bid or a result has been changed, added or removed"
            raise ProofFault(cause)
        return head, key
