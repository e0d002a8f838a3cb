"""What a default does to one firm's contribution. Other firms appear only in totals."""

from collections.abc import Collection
from datetime import datetime

from pydantic import Field

from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.live_case import as_firms_know
from closeout_core.money import ZERO
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.ratios import Ratios
from closeout_core.rulebook.realisation import Layer, Payment
from closeout_core.rulebook.repayments import Repayment
from closeout_core.rulebook.resources import Parts
from closeout_core.rulebook.result import Result
from closeout_core.values import Amount, Frozen
from members.defaults.access import DefaultView, default_view
from members.defaults.models import Default
from members.models import Role


class GroupStanding(Frozen):
    """A firm's ratios in one group, and the parts of its contribution that follow from them."""

    group: str
    ratios: Ratios
    parts: Parts | None


class Share(Frozen):
    """What a firm pays of a realised loss, and what it is repaid."""

    published_at: datetime
    loss: Amount
    layers: list[Layer]
    payments: list[Payment]
    paid: Amount
    repayments: list[Repayment]


class Standing(Frozen):
    """A firm's rank, penalties and share of the loss in one default."""

    default: DefaultView
    member: str
    groups: list[GroupStanding] = Field(description="After the auctions closed so far.")
    penalties: dict[str, Amount] = Field(description="By DM Auction.")
    unclassified: list[str] = Field(
        description="DM Auctions in which its bid counts as sufficient until the lot is sold."
    )
    share: Share | None = Field(description="Null until a final result is published.")


def standing(role: Role, default: Default) -> Standing:
    code, (case, result, withheld) = role.firm.code, as_firms_know(default)
    return Standing(
        default=default_view(default),
        member=code,
        groups=[
            GroupStanding(group=group, ratios=ratios[code], parts=result.parts[group].get(code))
            for group, ratios in result.ratios.items()
            if code in ratios
        ],
        penalties={
            auction: sale.penalties[code]
            for auction, sale in result.dm_auctions.items()
            if code in sale.penalties
        },
        unclassified=unclassified(case, result, withheld, code),
        share=_share(default, code),
    )


def unclassified(case: Case, result: Result, withheld: Collection[str], code: str) -> list[str]:
    """The DM Auctions that may yet lower a firm's rank, once their thresholds can be told."""
    member = case.members.get(code)
    bidder = (member and member.agent) or code
    sales = result.dm_auctions.items()
    return [c for c, sale in sales if c in withheld and sale.classes.get(bidder) == "sufficient"]


def _share(default: Default, code: str) -> Share | None:
    # A provisional loss rests on the CCP's value of a unit that the firm may yet bid for.
    publication = last_realisation(default)
    if publication is None:
        return None
    result = publication.result
    payments = [payment for payment in result.waterfall if payment.payer == code]
    return Share(
        published_at=publication.published_at,
        loss=sum(result.losses.values(), ZERO),
        layers=list(result.layers),
        payments=payments,
        paid=sum((payment.amount for payment in payments), ZERO),
        repayments=[repayment for repayment in result.repayments if repayment.payer == code],
    )
