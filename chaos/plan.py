"""Which faults strike a window, and when. The seed decides everything here."""

from random import Random
from typing import Literal, NamedTuple

Kind = Literal["kill", "stop", "freeze", "twice"]
WINDOW_SECONDS, DRAIN_SECONDS = 8, 3
WEBS, WORKERS = ("web-1", "web-2"), ("worker-1", "worker-2")
PROCESSES = (*WEBS, *WORKERS, "beat", "redis", "postgres")
TASKS = "tasks"
A_ROUND = 5


class Fault(NamedTuple):
    """One piece of harm: what is done to which process, when, and for how many seconds."""

    target: str
    kind: Kind
    at: float  # Seconds from the closing time.
    lasts: float


def _fault(target: str, dice: Random) -> Fault:
    if target == TASKS:
        return Fault(target, "twice", -1, DRAIN_SECONDS + 3)
    # Anywhere in the window, among the last bids, or while the auctions are decided.
    moments = ((2 - WINDOW_SECONDS, -1), (-0.7, 0.2), (DRAIN_SECONDS - 0.2, DRAIN_SECONDS + 0.6))
    kinds: list[Kind] = ["kill", "stop", "freeze"]
    kinds[:1] *= 6  # Mostly kills.
    return Fault(
        target, dice.choice(kinds), dice.uniform(*dice.choice(moments)), dice.uniform(0.1, 3)
    )


def rounds(count: int, seed: int) -> list[list[Fault]]:
    """The faults of each round, `count` in all.

    The first round only loses Redis, for the whole window. No round hits a target twice.
    """
    dice, waiting = Random(seed), list[str]()
    plan = [[Fault("redis", "kill", -WINDOW_SECONDS, WINDOW_SECONDS + 1)]]
    while (left := count - sum(map(len, plan))) > 0:
        targets: list[str] = []
        while len(targets) < min(A_ROUND, left):
            # Dealt like cards, so that even a short run reaches every target.
            fresh = [target for target in waiting if target not in targets]
            if fresh:
                waiting.remove(fresh[0])
                targets.append(fresh[0])
            else:
                waiting += dice.sample([*PROCESSES, TASKS], len(PROCESSES) + 1)
        plan.append(sorted((_fault(target, dice) for target in targets), key=lambda f: f.at))
    return plan
