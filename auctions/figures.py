"""The Mid-Market Value and Initial Margin on which a DM Auction's threshold rests."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal

from auctions import changes, window
from auctions.models import Auction, Figures
from closeout_core.money import require_minor, written
from closeout_core.values import Amount, Faults, Frozen, Size
from journal.refusals import Refusal
from members.defaults.models import Proposal
from members.defaults.proposals import Reasoned
from members.models import OPERATOR, Role


# The clearing house's official figures, and why they replace Closeout's.
class Override(Reasoned):
    mid_market_value: Amount
    initial_margin: Size


# One version of an auction's figures, and whether it is the one in force.
class FiguresView(Frozen):
    source: Literal["closeout", "official"]
    mid_market_value: Amount
    initial_margin: Amount
    reason: str
    inputs: dict[str, Any]
    fixed_at: datetime
    applies: bool


def fix(
    auction: Auction,
    source: Figures.Source,
    value: Decimal,
    margin: Decimal,
    now: datetime,
    reason: str = "",
    inputs: Mapping[str, Any] | None = None,
) -> None:
    auction.figures.create(
        source=source,
        mid_market_value=f"{value:f}",
        initial_margin=f"{margin:f}",
        reason=reason,
        inputs=inputs or {},
        fixed_at=now,
    )


def in_force(auction: Auction) -> Figures | None:
    """The clearing house's own figures go before Closeout's; of each, the latest."""
    return auction.figures.filter(source=Figures.Source.OFFICIAL).last() or auction.figures.last()


def figures_views(auction: Auction) -> list[FiguresView]:
    applies, shown = in_force(auction), FiguresView.model_fields.keys() - {"applies"}
    return [
        FiguresView(**{name: getattr(row, name) for name in shown}, applies=row == applies)
        for row in auction.figures.all()
    ]


def summary(value: Decimal, margin: Decimal, currency: str) -> dict[str, str]:
    return {
        "Mid-Market Value": written(value, currency),
        "Initial Margin": written(margin, currency),
    }


def propose_override(by: Role, auction: Auction, override: Override, now: datetime) -> Proposal:
    by.require(OPERATOR)
    if not auction.format.has_figures:
        raise Refusal("no_figures", "Only a DM Auction has a Mid-Market Value and Initial Margin.")
    changes.require_running(auction, now)
    for field in ("mid_market_value", "initial_margin"):
        try:
            require_minor(getattr(override, field), auction.currency)
        except ValueError as error:
            raise Faults([(field, str(error))]) from None
    shown = summary(override.mid_market_value, override.initial_margin, auction.currency)
    title = f"Use official figures in {auction}"
    return changes.propose(by, auction, now, "override", title, shown, override)


def override_figures(proposal: Proposal, now: datetime) -> None:
    """Not after the close: by then the operators have seen the bids that the threshold sorts."""
    auction, new = window.subject_of(proposal), Override.model_validate(proposal.payload)
    changes.require_running(auction, now)
    fix(auction, Figures.Source.OFFICIAL, new.mid_market_value, new.initial_margin, now, new.reason)
    auction.log(now, proposal.decided_by, "figures.overridden", **dict(new))
