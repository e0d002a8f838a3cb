"""The waterfall arranged for reading: by layer, and by who pays."""

from collections import defaultdict
from datetime import datetime

from pydantic import Field

from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.apps.fund.waterfall.publication import is_published
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout_core.money import ZERO
from closeout_core.rulebook.case import CCP, Case, DmAuction
from closeout_core.rulebook.dm import DmResult, last_bids
from closeout_core.rulebook.realisation import Payment
from closeout_core.rulebook.result import Result
from closeout_core.values import Amount, Frozen
from members.defaults.models import Default
from members.models import HOUSE, Role


class Payer(Frozen):
    """What one firm, or the clearing house, pays in a default, and why."""

    code: str
    name: str
    why: str
    paid: Amount
    penalties: Amount
    repaid: Amount
    payments: list[Payment]


class Reckoning(Frozen):
    """The waterfall as it stands, with its payers, and how far it has been published."""

    result: Result
    loss: Amount
    uncovered: Amount = Field(description="Before any recovery.")
    lacking: Amount = Field(description="Uncovered after recoveries.")
    payers: list[Payer]
    published: bool
    realised_at: list[datetime]
    finished_at: datetime | None


class Published(Frozen):
    """A result as it was published."""

    published_at: datetime
    result: Result


def breakdown(role: Role, default: Default) -> Reckoning:
    role.require(*HOUSE)
    case, result = case_and_result(default)
    return Reckoning(
        result=result,
        loss=sum(result.losses.values(), ZERO),
        uncovered=sum(result.uncovered.values(), ZERO),
        lacking=recovery_in(case, result).lacking,
        payers=payers_of(default, case, result),
        published=is_published(default, case),
        realised_at=list(
            default.publications.filter(realised=True).values_list("published_at", flat=True)
        ),
        finished_at=default.finished_at,
    )


def payers_of(default: Default, case: Case, result: Result) -> list[Payer]:
    payments: dict[str, list[Payment]] = defaultdict(list)
    for payment in result.waterfall:
        payments[payment.payer].append(payment)
    payers = [
        Payer(
            code=code,
            name=default.house.name if code == CCP else case.members[code].name,
            why=why(case, result, code),
            paid=sum((payment.amount for payment in payments[code]), ZERO),
            penalties=sum((s.penalties.get(code, ZERO) for s in result.dm_auctions.values()), ZERO),
            repaid=sum((row.amount for row in result.repayments if row.payer == code), ZERO),
            payments=payments[code],
        )
        for code in (case.defaulter, CCP, *case.survivors)
    ]
    payers[2:] = sorted(payers[2:], key=lambda payer: -payer.paid)
    return payers


def why(case: Case, result: Result, code: str) -> str:
    if code == CCP and case.indemnity:
        return "With an indemnity, it adds only the Further Dedicated Amount."
    if code in (case.defaulter, CCP):
        return "Its own funds come next." if code == CCP else "The defaulter pays first."
    agent, reasons = case.members[code].agent, []
    if agent == case.defaulter:
        return "Junior: its clearing agent is the defaulter."
    for group, by_member in result.ratios.items():
        ratios, found, took = by_member[code], [], False
        for sale in (each for each in case.dm_auctions if each.group == group):
            outcome, bidder = result.dm_auctions[sale.id], agent or code
            took = took or any(award.member == bidder for award in outcome.awards)
            if fault := _fault_in(sale, outcome, bidder):
                found.append(f"{fault} in {sale.id}")
        by_sale = took and case.rules.dm_winners_senior and not found
        spared = " and ".join(found) if not ratios.junior else ""
        if ratios.non_bidding > ratios.remedied:
            found.append("too few valid hedge quotes")
        where = f" in {group}" if len(result.ratios) > 1 else ""
        if ratios.junior:
            reasons.append(f"{_extent(ratios.junior == 1)} junior{where}: {', '.join(found)}.")
        if ratios.senior:
            won = "took DM units" if by_sale else "won hedge units"
            reasons.append(f"{_extent(ratios.senior == 1)} senior{where}: it {won}.")
        if spared:
            reasons.append(f"So nothing is junior{where}, despite {spared}.")
        elif ratios.non_bidding and not ratios.junior:
            reasons.append(f"Nothing is junior{where}: a DM Auction won remedies its failed units.")
    through = f" It ranks with its agent {agent}." if agent else ""
    rank = (" ".join(reasons) or "Standard: none of it is junior or senior.") + through
    if case.indemnity and code == case.members[case.defaulter].agent:
        return f"As the defaulter's clearing agent, it owes the indemnity. {rank}"
    return rank


def _fault_in(sale: DmAuction, outcome: DmResult, code: str) -> str:
    class_ = outcome.classes.get(code)
    if class_ == "missing":
        return "a bid for too few units" if code in last_bids(sale) else "no bid"
    return {"insufficient": "an insufficient bid", "partial": "a bid within the band"}.get(
        class_ or "", ""
    )


def _extent(wholly: bool) -> str:
    return "Wholly" if wholly else "Partly"
