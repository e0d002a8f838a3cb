"""The hold: when an auction is not decided at its closing time, and two operators must act."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from typing import Literal, NamedTuple, assert_never

from pydantic import Field

from closeout_core.values import Frozen

LAST_MINUTES = timedelta(minutes=10)  # An outage before these leaves time to bid.
LONGEST_GAP = timedelta(seconds=5)
STALE_AFTER = timedelta(minutes=30)  # From the closing time. Then the prices are too old to take.


class Outage(Frozen):
    """A time in which no bid could be stored."""

    began: datetime = Field(description="The last moment at which a bid could be stored.")
    ended: datetime | None = Field(description="Null if it had not ended yet.")

    def holds(self, closes_at: datetime) -> bool:
        """Whether it lasted too long from the last minutes on. It may run past the closing time."""
        start = max(self.began, closes_at - LAST_MINUTES)
        return self.began < closes_at and (not self.ended or self.ended - start > LONGEST_GAP)

    def words(self, timed: Callable[[datetime], str]) -> str:
        if self.ended is None:
            return f"No bid could be stored after {timed(self.began)}"
        seconds = (self.ended - self.began).total_seconds()
        return f"No bid could be stored for {seconds:,.0f} s, from {timed(self.began)}"


class HoldCause(Frozen):
    """One reason for a hold. Bidders are told none of them."""

    kind: Literal["outage", "missed", "quorum", "asked", "unreadable"]
    outage: Outage | None = None
    member: str | None = Field(None, description="The firm whose bid was not stored.")
    bidders: int | None = None
    quorum: int | None = None
    by: str | None = Field(None, description="The operator who asked.")
    reason: str = ""

    def words(self, timed: Callable[[datetime], str], name: Callable[[str], str] = str) -> str:
        match self.kind:
            case "outage":
                assert self.outage
                return self.outage.words(timed)
            case "missed":
                firm = name(self.member or "")
                return f"We failed to store an on-time bid of {firm}, and it has no later receipt"
            case "quorum":
                have = "1 firm has" if self.bidders == 1 else f"{self.bidders} firms have"
                return f"{have} bid, and the quorum is {self.quorum}"
            case "asked":
                reason = self.reason.rstrip(". ")
                return f"{self.by} asked for a hold{f': {reason}' if reason else ''}"
            case "unreadable":
                return "The bids were sealed under a secret key that is lost"
            case other:
                assert_never(other)


class Incident(NamedTuple):
    """One of an auction's journal entries."""

    action: str
    actor: str
    detail: Mapping[str, object]


# The actions that `causes` reads.
INCIDENTS = ("auction.interrupted", "auction.hold_asked", "auction.reopened", "bid.missed")


def causes(
    incidents: Iterable[Incident],
    closes_at: datetime,
    last_receipts: Mapping[str, datetime | None],
    bidders: int,
    quorum: int | None,
) -> list[HoldCause]:
    """Why an auction is to be held. A reopening settles all that came before it.

    `last_receipts` has each firm that still takes part, and `bidders` counts those with a bid.
    """
    found: list[HoldCause] = []
    for action, actor, detail in incidents:
        if action == "auction.reopened":
            found.clear()
        elif action == "auction.interrupted":
            outage = Outage.model_validate({name: detail[name] for name in Outage.model_fields})
            found += [HoldCause(kind="outage", outage=outage)] * outage.holds(closes_at)
        elif action == "auction.hold_asked":
            found.append(HoldCause(kind="asked", by=actor, reason=str(detail["reason"])))
        elif action == "bid.missed" and (member := str(detail["member"])) in last_receipts:
            last, sent = last_receipts[member], datetime.fromisoformat(str(detail["received_at"]))
            found += [HoldCause(kind="missed", member=member)] * (last is None or last < sent)
    if quorum and bidders < quorum:
        found.append(HoldCause(kind="quorum", bidders=bidders, quorum=quorum))
    return list(dict.fromkeys(found))
