"""What the surveys suggest for a Hedging Auction: whom to invite, and how wide a spread."""

from decimal import Decimal
from statistics import mean, median

from pydantic import Field

from closeout_core.money import rounded
from closeout_core.values import Amount, Frozen
from hedging.models import Reply
from hedging.participants import in_force
from members.models import HOUSE, Role

HEADROOM = 2  # Markets are wider in a default than on the day of a survey.
BASIS = Decimal("0.001")


class Ranked(Frozen):
    """A participant, with the mean spread that it gave in the surveys."""

    member: str
    name: str
    spread: Amount | None = Field(description="Its mean in basis points; null if it gave none.")


class Guidance(Frozen):
    """What the surveys suggest: a ranking of the firms, and a Maximum Hedging Spread."""

    ranking: list[Ranked]
    spread: Amount | None = Field(description="In basis points: twice the firms' median.")
    max_spread: Amount | None = Field(description="That, times the unit's DV01, if it is given.")


def guidance(role: Role, group: str, currency: str, dv01: Decimal | None = None) -> Guidance:
    """What the surveys suggest. Each firm's latest answers in this currency count."""
    role.require(*HOUSE)
    replies = Reply.objects.filter(survey__group__code=group, member__house=role.house)
    spreads: dict[int, Decimal] = {}
    for reply in replies.select_related("survey").order_by("survey__sent_at", "id"):
        quoted = [
            Decimal(spread)
            for number, spread in reply.spreads.items()
            if reply.survey.questions[int(number) - 1]["currency"] == currency
        ]
        spreads |= {reply.member_id: mean(quoted).quantize(BASIS)} if quoted else {}
    ranking = [
        Ranked(member=each.member.code, name=each.member.name, spread=spreads.get(each.member_id))
        for each in in_force(role.house).filter(group__code=group).select_related("member")
        if currency in each.currencies
    ]
    ranking.sort(key=lambda firm: (firm.spread is None, firm.spread, firm.member))
    known = [firm.spread for firm in ranking if firm.spread is not None]
    spread = HEADROOM * median(known) if known else None
    amount = rounded(spread * abs(dv01), currency) if spread and dv01 else None
    return Guidance(ranking=ranking, spread=spread, max_spread=amount)
