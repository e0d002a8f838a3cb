"""What a committee is shown. Its members work for bidders, so it learns no more than it needs."""

from auctions.models import Auction
from auctions.terms import Terms
from defaults.models import Default
from members.models import DMC, Role
from rulebook.values import Amount, Frozen


class Holding(Frozen):
    group: str
    currency: str
    settled_value: Amount


class Briefing(Frozen):
    holdings: list[Holding]


class ProposedTerms(Frozen):
    summary: list[tuple[str, str]]


def briefing(role: Role, default: Default) -> Briefing:
    role.require(DMC)
    return Briefing(
        holdings=[
            Holding(group=code, currency=currency, settled_value=value)
            for code in role.committees.values_list("code", flat=True)
            if code in default.opening.groups
            for currency, value in default.opening.groups[code].settled_value.items()
        ]
    )


def proposed_terms(role: Role, auction: Auction) -> ProposedTerms:
    """Without the hedge's side or the firms' names; and the CCP's valuation stays its own."""
    role.require(DMC)
    terms = auction.terms
    summary = terms.summary() if terms.kind == "hedging" else Terms.summary(terms)
    summary["Firms that must bid"] = str(auction.invitations.filter(mandatory=True).count())
    return ProposedTerms(summary=list(summary.items()))
