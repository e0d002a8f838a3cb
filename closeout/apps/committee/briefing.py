"""What a committee is shown. Its members work for bidders, so it learns no more than it needs."""

from auctions.models import Auction
from closeout.apps.portfolio.views import Exposure, group_book
from closeout_core.values import Amount, Frozen
from members.defaults.models import Default
from members.models import DMC, HOUSE, Role


class Holding(Frozen):
    """The defaulter's trades in one group and currency, at their last settled value."""

    group: str
    currency: str
    settled_value: Amount


class Briefing(Frozen):
    """The defaulter's portfolio, in the groups of the caller's committee."""

    holdings: list[Holding]
    exposures: list[Exposure]


class ProposedTerms(Frozen):
    """An auction's terms, as headings and texts."""

    summary: list[tuple[str, str]]


def briefing(role: Role, default: Default) -> Briefing:
    """The portfolio and its risk, without the clearing house's own valuation."""
    role.require(DMC, *HOUSE)
    own = role.committees if role.kind == DMC else default.groups
    groups = [g.code for g in own.all() if g.code in default.opening.relevant]
    return Briefing(
        exposures=[
            Exposure.model_validate(risk.model_dump(include=set(Exposure.model_fields)))
            for code in groups
            for risk in group_book(default, code).risks
        ],
        holdings=[
            Holding(group=code, currency=currency, settled_value=value)
            for code in groups
            for currency, value in default.opening.groups[code].settled_value.items()
        ],
    )


def proposed_terms(role: Role, auction: Auction) -> ProposedTerms:
    """An auction's terms, without the hedge's side, the firms' names or the CCP's valuation."""
    role.require(DMC, *HOUSE)
    summary = auction.terms.summary()
    summary["Firms that must bid"] = str(auction.invitations.filter(mandatory=True).count())
    return ProposedTerms(summary=list(summary.items()))
