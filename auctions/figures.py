"""The Mid-Market Value and Initial Margin on which a DM Auction's threshold rests."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal

from auctions import changes
from auctions.actions import AuctionAction
from auctions.models import Auction, Figures
from closeout_core.money import require_minor, written
from closeout_core.values import Amount, Faults, Frozen, Size
from journal.refusals import Refusal
from members.defaults.actions import Wording
from members.defaults.models import Proposal
from members.defaults.proposals import Reasoned
from members.models import Role


class Override(Reasoned):
    """The clearing house's official figures, and why they replace Closeout's."""

    mid_market_value: Amount
    initial_margin: Size


class FiguresView(Frozen):
    """One version of an auction's figures, and whether it is the one in force."""

    source: Literal["closeout", "house", "official"]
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
    """The figures that apply: the clearing house's before Closeout's, and of each the latest."""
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


class OverrideFigures(AuctionAction[Override, Override]):
    """Putting the clearing house's official figures in the place of Closeout's."""

    key, payload_model = "override", Override

    def prepare(self, by: Role, given: Override, now: datetime) -> Override:
        return given

    def check(self, by: Role, payload: Override, now: datetime) -> None:
        if not self.auction.format.has_figures:
            message = "Only a DM Auction has a Mid-Market Value and Initial Margin."
            raise Refusal("no_figures", message)
        # Not after the close: by then the operators have seen the bids that the threshold sorts.
        changes.require_running(self.auction, now)
        for field in ("mid_market_value", "initial_margin"):
            try:
                require_minor(getattr(payload, field), self.auction.currency)
            except ValueError as error:
                raise Faults([(field, str(error))]) from None

    def facts(self, payload: Override, now: datetime) -> dict[str, str]:
        """The official figures that it would replace. Closeout's own move with the market."""
        official = self.auction.figures.filter(source=Figures.Source.OFFICIAL).last()
        if official is None:
            return {}
        amounts = Decimal(official.mid_market_value), Decimal(official.initial_margin)
        shown = summary(*amounts, self.auction.currency)
        return {f"Official {name}": amount for name, amount in shown.items()}

    def wording(self, by: Role, payload: Override, now: datetime) -> Wording:
        shown = summary(payload.mid_market_value, payload.initial_margin, self.auction.currency)
        return Wording(
            f"Use official figures in {self.auction}", shown | {"Reason": payload.reason}
        )

    def carry_out(self, proposal: Proposal, payload: Override, now: datetime) -> None:
        official = (payload.mid_market_value, payload.initial_margin)
        fix(self.auction, Figures.Source.OFFICIAL, *official, now, payload.reason)
        self.auction.log(now, proposal.decided_by, "figures.overridden", **dict(payload))
