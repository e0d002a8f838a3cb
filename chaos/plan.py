"""Which faults strike a window, and when. The seed decides everything here."""

from collections.abc import Collection, Iterable, Iterator
from random import Random
from typing import NamedTuple

WINDOW_SECONDS, DRAIN_SECONDS = 9, 3
WEBS, WORKERS = ("web-1", "web-2"), ("worker-1", "worker-2")
PROCESSES = (*WEBS, *WORKERS, "beat", "redis", "postgres")
TASKS, CLOCKS, DOWNLOADS, NETWORK, ANY_WEB = "tasks", "clocks", "downloads", "network", "web"
# No bid needs these, so harm to them goes with any other.
BYSTANDERS = (*WORKERS, "beat", "redis", TASKS, CLOCKS, DOWNLOADS)
TARGETS = (*PROCESSES, TASKS, CLOCKS, DOWNLOADS, NETWORK, ANY_WEB)
# What is done to the way of a bid in one round.
THEMES = (
    *["crashes"] * 4,
    *("auction-lock", "journal-lock", "silence", "full-disk", "failover", "no-standby"),
    *("outage", "blackout", "calm"),
)
CLOCK_KINDS = ("differ", "step", "database-step")
A_ROUND = 6


class Fault(NamedTuple):
    """One piece of harm: what is done to which part, when, and for how many seconds."""

    target: str
    kind: str
    at: float  # Seconds from the closing time.
    lasts: float


def _dealt(cards: Iterable[str], dice: Random) -> Iterator[str]:
    """Like cards, pack after pack, so that even a short run has some of each."""
    pack = list(cards)
    while True:
        yield from dice.sample(pack, len(pack))


class _Planner:
    """Makes up one round after another."""

    def __init__(self, seed: int, themes: Iterable[str], left_out: Collection[str]) -> None:
        self.dice = dice = Random(seed)
        self.themes = _dealt((each for each in themes if each not in left_out), dice)
        self.clock_kinds = _dealt((each for each in CLOCK_KINDS if each not in left_out), dice)
        self.bystanders = _dealt(BYSTANDERS, dice)

    def round(self, count: int) -> list[Fault]:
        faults = self._theme(next(self.themes))[:count]
        while len(faults) < count:
            if (target := next(self.bystanders)) not in (each.target for each in faults):
                faults.append(self._bystander(target))
        return sorted(faults, key=lambda fault: fault.at)

    def _theme(self, theme: str) -> list[Fault]:
        between = self.dice.uniform
        early = between(-7.5, -6.5)
        webs = [self._crash(web) for web in self.dice.sample(WEBS, self.dice.randint(0, 2))]
        match theme:
            case "crashes":
                return [self._crash("postgres"), *map(self._crash, WEBS)]
            # These three come alone, as it is the time of other bids that is judged.
            case "auction-lock" | "journal-lock":
                return [Fault(ANY_WEB, theme, early, between(5.5, 9))]
            case "silence":
                return [Fault(NETWORK, theme, between(-7, 0), 0)]
            case "calm":
                return []
            case "full-disk" | "no-standby":
                return [Fault("postgres", theme, between(-7, -1), between(2, 7)), *webs[:1]]
            case "failover":
                return [Fault("postgres", theme, self._moment(), between(0.1, 2)), *webs]
            case "outage":
                return [Fault("postgres", theme, early, between(5.5, 9)), *webs]
            case _:
                return [Fault(ANY_WEB, theme, early, between(5.5, 7))]

    def _bystander(self, target: str) -> Fault:
        if target == TASKS:
            return Fault(target, "twice", -1, DRAIN_SECONDS + 3)
        if target == DOWNLOADS:
            return Fault(target, "storm", -5, 6)
        if target == CLOCKS:
            kind = next(self.clock_kinds)
            at = -WINDOW_SECONDS if kind == "differ" else self.dice.uniform(-3, 0.5)
            return Fault(target, kind, at, 0)  # The clocks are set right after the round.
        return self._crash(target)

    def _crash(self, target: str) -> Fault:
        kind = self.dice.choice([*["kill"] * 4, "stop", "freeze"])
        return Fault(target, kind, self._moment(), self.dice.uniform(0.1, 3))

    def _moment(self) -> float:
        """Anywhere in the window, among the last bids, or while the auctions are decided."""
        deciding = (DRAIN_SECONDS - 0.2, DRAIN_SECONDS + 0.6)
        spans = ((2 - WINDOW_SECONDS, -1), (-0.7, 0.2), deciding)
        return self.dice.uniform(*self.dice.choice(spans))


def rounds(
    count: int, seed: int, themes: Iterable[str] = THEMES, left_out: Collection[str] = ()
) -> list[list[Fault]]:
    """The faults of each round, `count` in all.

    The first round only loses Redis, for the whole window. No round hits a target twice.
    """
    planner = _Planner(seed, themes, left_out)
    plan = [[Fault("redis", "kill", -WINDOW_SECONDS, WINDOW_SECONDS + 1)]]
    while (left := count - sum(map(len, plan))) > 0:
        plan.append(planner.round(min(A_ROUND, left)))
    return plan
