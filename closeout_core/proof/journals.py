"""Checking an exported journal: that it is whole, and that its results follow from it."""

import hashlib
from collections.abc import Collection, Sequence

from closeout_core.proof.replay import Replay
from closeout_core.proof.signatures import Json, ProofFault, canonical, check, sha256

JOURNAL, HEAD = "closeout-journal/1", "closeout-head/1"
START = "0" * 64


def entry_hash(entry: Json) -> str:
    return sha256({name: value for name, value in entry.items() if name != "hash"})


def contents_hash(lines: Sequence[Json]) -> str:
    return hashlib.sha256(b"\n".join(map(canonical, lines))).hexdigest()


def verify_journal(lines: Sequence[Json], pinned: Collection[str]) -> Json:
    """Check an exported journal, and sum up what it holds. Raises ProofFault.

    The lines are a title, the entries, opened bids, each default's result, and the head.
    """
    *body, head = lines
    entries = _chain(body)
    if head.get("format") != HEAD:
        raise ProofFault(f"line {len(lines)}: the export is cut off, as it has no signed head")
    try:
        key = check(head, HEAD, pinned)
    except ProofFault as error:
        raise ProofFault(f"line {len(lines)}: {error}") from None
    if (head["entries"], head["hash"]) != (len(entries), entries[-1]["hash"] if entries else START):
        said = f"the head is signed for {head['entries']} entries, and not for these {len(entries)}"
        raise ProofFault(f"line {len(lines)}: {said}")
    if head["contents"] != contents_hash(body):
        raise ProofFault("the title, an opened bid or a result has been changed, added or removed")
    replay = Replay(entries, [line for line in body if "opens" in line])
    auctions = replay.check_auctions()
    results = [replay.check_default(line) for line in body if "result" in line]
    summary = {name: head[name] for name in ("entries", "hash", "at")}
    title = {name: body[0][name] for name in ("house", "drill")}
    return title | summary | {"key": key, "auctions": auctions, "defaults": results}


def _chain(body: Sequence[Json]) -> list[Json]:
    entries, previous = list[Json](), START
    for number, line in enumerate(body, 1):
        if "seq" not in line:
            continue
        if line["seq"] != len(entries) + 1:
            cause = f"entry {len(entries) + 1} is missing or out of order: this is {line['seq']}"
        elif line["hash"] != entry_hash(line):
            cause = f"entry {line['seq']} has been changed"
        elif line["previous"] != previous:
            cause = f"the entry before {line['seq']} has been changed or replaced"
        else:
            entries.append(line)
            previous = line["hash"]
            continue
        raise ProofFault(f"line {number}: {cause}")
    return entries
