"""The result of a case."""

from typing import Any

from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import HedgingResult
from closeout_core.rulebook.ratios import Ratios
from closeout_core.rulebook.realisation import Layer, Payment
from closeout_core.rulebook.repayments import Repayment
from closeout_core.rulebook.resources import Parts
from closeout_core.rulebook.working import Working
from closeout_core.values import Frozen, Total

_EACH: Any = {"__all__": {"working"}}
_EXPLANATIONS: Any = {
    "hedging_auctions": _EACH,
    "dm_auctions": _EACH,
    "ratios": {"__all__": _EACH},
    "waterfall": _EACH,
    "repayments": _EACH,
    "layers": True,
    "parts": True,
    "loss_working": True,
    "fund_working": True,
}


class Result(Frozen):
    """What follows from a case: its auctions' results, the loss, and who bears it."""

    hedging_auctions: dict[str, HedgingResult]
    dm_auctions: dict[str, DmResult]
    ratios: dict[str, dict[str, Ratios]]
    losses: dict[str, Total]
    surplus: Total
    provisional: bool
    waterfall: tuple[Payment, ...]
    uncovered: dict[str, Total]
    repayments: tuple[Repayment, ...]
    layers: tuple[Layer, ...] = ()
    parts: dict[str, dict[str, Parts]] = {}
    loss_working: tuple[Working, ...] = ()
    fund_working: tuple[Working, ...] = ()

    def as_json(self, *, working: bool = False) -> str:
        return self.model_dump_json(exclude=None if working else _EXPLANATIONS)
