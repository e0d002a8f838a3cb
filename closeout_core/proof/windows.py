"""Checking an auction's window from its journal entries: the order of bids, the close, any hold."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from closeout_core.proof.signatures import Json, ProofFault
from closeout_core.rulebook import holds

DEADLINES = ("auction.announced", "auction.extended", "auction.reopened", "auction.cut_short")
BIDS = ("bid.placed", "bid.withdrawn")
ENDINGS = {
    "auction.released": "decided as it stood",
    "auction.reopened": "reopened",
    "auction.cancelled": "cancelled",
}
DISTURBANCES = ("auction.interrupted", "auction.held", *ENDINGS)
# All the actions that `check_window` reads.
WINDOW = tuple({*DEADLINES, *BIDS, *DISTURBANCES, *holds.INCIDENTS, "auction.shut"})
_time = datetime.fromisoformat


def check_window(before: Sequence[Json], close: Json, firms: Collection[str], bidders: int) -> None:
    """Check an auction's entries up to its close. Raises ProofFault.

    `firms` still took part, and `bidders` of them had a bid. Release 1.0.0 recorded too little.
    """
    [announced] = [entry["detail"] for entry in before if entry["action"] == "auction.announced"]
    if not announced.get("can_be_held"):
        return
    closes_at, last = _check_order(before)
    if _time(close["at"]) < closes_at:
        raise ProofFault("the bids were opened before the closing time")
    turns = [e for e in before if e["action"] in ("auction.held", "auction.cut_short", *ENDINGS)]
    match turns[-1]["action"] if turns else None:
        case "auction.cut_short":
            pass  # Only the demo does that, and it always decides.
        case "auction.held":
            raise ProofFault("the auction was held, and no two operators had it decided")
        case "auction.released":
            if turns[-1]["actor"] == turns[-1]["detail"]["proposed_by"]:
                raise ProofFault("one operator alone had the held auction decided")
            if _time(close["at"]) >= closes_at + holds.STALE_AFTER:
                raise ProofFault("the held auction was decided on stale prices")
        case _:
            incidents = (holds.Incident(e["action"], e["actor"], e["detail"]) for e in before)
            receipts = {code: last.get(code) for code in firms}
            if found := holds.causes(incidents, closes_at, receipts, bidders, announced["quorum"]):
                raise ProofFault(f"it should have been held. {found[0].words(datetime.isoformat)}")
            if not (beat_at := close["detail"]["beat_at"]) or _time(beat_at) < closes_at:
                raise ProofFault("nothing shows that bids could be stored until the closing time")


def _check_order(entries: Iterable[Json]) -> tuple[datetime, dict[str, datetime]]:
    """The last closing time, and the time of each firm's last version."""
    closes_at, shut_at, last = None, None, dict[str, datetime]()
    for entry in entries:
        detail, at = entry["detail"], _time(entry["at"])
        if entry["action"] in DEADLINES:
            closes_at, shut_at = _time(detail["closes_at"]), None
        elif entry["action"] == "auction.shut":
            shut_at = at
        elif entry["action"] in BIDS:
            what, stored_at = f"the bid of entry {entry['seq']}", _time(detail["stored_at"])
            standing = last.get(detail["member"], at)
            if shut_at and at <= stored_at < shut_at:
                raise ProofFault(f"{what} was taken after another had been refused as late")
            # Only one that was still waiting when the other arrived may rank before it.
            if at < standing and not (detail.get("overtaken") and standing <= stored_at):
                raise ProofFault(f"{what} does not replace the one acknowledged before it")
            last[detail["member"]] = max(at, standing)
    assert closes_at
    return closes_at, last


def disturbances(entries: Iterable[Json]) -> tuple[list[Json], list[Json]]:
    """Each outage, and each hold with its causes and what was then decided."""
    outages, held, waiting = [], [], dict[str, Json]()
    for entry in entries:
        action, detail = entry["action"], entry["detail"]
        if action == "auction.interrupted":
            outages.append({name: detail[name] for name in ("auction", "began", "ended")})
        elif action == "auction.held":
            told = {"auction": detail["auction"], "at": entry["at"], "causes": detail["causes"]}
            held.append(told | {"outcome": "still held"})
            waiting[entry["subject"]] = held[-1]
        elif action in ENDINGS and (hold := waiting.pop(entry["subject"], None)):
            hold |= {"outcome": ENDINGS[action], "ended_at": entry["at"], "by": entry["actor"]}
    return outages, held
