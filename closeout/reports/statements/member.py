"""A member's statement for one default. Other firms appear only in totals."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from auctions.models import Auction
from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.assessments.demand_views import demands_in
from closeout.apps.fund.assessments.penalties import invoices
from closeout.apps.fund.waterfall.breakdown import why
from closeout.apps.fund.waterfall.firm_standing import unclassified
from closeout.apps.fund.waterfall.live_case import as_firms_know
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.apps.ledger.postings import member_for
from closeout.reports.documents.document import (
    Document,
    Figure,
    Row,
    Section,
    in_fund,
    moment,
    row,
    section,
)
from closeout.reports.statements import layers
from closeout.reports.statements.bids import bid_sections
from closeout.reports.statements.dm_bids import dm_sections
from closeout.reports.statements.own_rules import rules_notes
from closeout.reports.statements.payments import (
    demand_section,
    history_section,
    paid_section,
    repaid_section,
)
from closeout_core.money import ZERO, written
from closeout_core.rulebook.dm import penalty_working
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Money
from closeout_core.values import Faults
from journal.times import dated
from members.defaults.models import Default
from members.models import Member, Role


def statement_for(role: Role, default: Default, code: str, now: datetime) -> Document:
    """A member's statement: by default, that of the caller's own firm.

    An agent may read its ISA Direct members'.
    """
    if role.for_house and not code:
        raise Faults([("member", "say whose statement you want")])
    member = member_for(role, code or role.firm.code)
    return Statements(default, now).of(member)


class Statements:
    """The statements of one default. What they all rest on is read once."""

    def __init__(self, default: Default, now: datetime) -> None:
        self.default, self.now = default, now
        realised = list(default.publications.filter(realised=True))
        self.history = [(each.published_at, each.result) for each in realised]
        self.live, self.live_result, withheld = as_firms_know(default)
        # Until it is realised, the loss rests on a valuation that bidders must not learn.
        self.final: Result | None = self.history[-1][1] if realised else None
        self.case = realised[-1].case if realised else self.live
        self.result = self.final or self.live_result
        self.withheld = frozenset() if realised else withheld
        told = default.auctions.sales().filter(terms_json__disclose_units=True)
        self.units_told = set(
            told.filter(state=Auction.State.CLOSED).values_list("code", flat=True)
        )
        self.demands, self.invoices = demands_in(default), list(invoices(default))
        self.period = capped_periods.span_of(capped_periods.period_of(default))

    def of(self, member: Member) -> Document:
        code, house, final = member.code, self.default.house, self.final
        demands = [demand for demand in self.demands if demand.member == code]
        recovery = recovery_in(self.case, self.result)
        sections = [
            *([paid_section(final, code), repaid_section(final, code)] if final else []),
            self._penalties(code),
            demand_section(demands),
            self._parts(code),
            self._ratios(code),
            *bid_sections(self.case, self.result, code),
            *dm_sections(self.case, self.result, code, self.withheld, self.units_told),
        ]
        if final:
            sections += [layers.layers(final, recovery), history_section(house, self.history, code)]
        owed = [(demand.outstanding, demand.due_on) for demand in demands if demand.outstanding]
        return Document(
            title=f"Statement for {member}",
            subject=f"{self.default}, terminated on {dated(self.case.date)}",
            house=house.name,
            drill=house.is_drill,
            as_of=moment(house, self.now),
            headline=self._headline(code),
            notes=[
                *(
                    f"Pay {written(a)} by {dated(day)}: once overdue, a demand may be collected."
                    for a, day in owed
                ),
                *self._notes(member),
                *rules_notes(self.live),
            ],
            figures=self._figures(
                code, sum((d.amount for d in demands if not d.withdrawn_at), ZERO)
            ),
            chart=layers.chart(final, recovery) if final else [],
            sections=[each for each in sections if each.rows],
        )

    def _paid(self, code: str) -> Decimal:
        return sum((each.amount for each in self.result.waterfall if each.payer == code), ZERO)

    def _headline(self, code: str) -> str:
        if self.final is None:
            return (
                "The loss is not known yet. What you pay appears here once every unit is sold "
                "and the fund is realised."
            )
        paid = written(self._paid(code)) if self._paid(code) else "nothing"
        return f"You pay {paid} of a loss of {written(layers.loss_of(self.final))}."

    def _notes(self, member: Member) -> Iterator[str]:
        if member.code in self.case.members:
            yield why(self.case, self.result, member.code)
        for sale in unclassified(self.case, self.result, self.withheld, member.code):
            yield f"The bid in {sale} counts as sufficient until those trades are wholly sold."
        if member.agent:
            yield f"Payments go through your clearing agent, {member.agent}."
        yield f"The Capped Period is from {dated(self.period.first)} to {dated(self.period.last)}."

    def _figures(self, code: str, demanded: Decimal) -> list[Figure]:
        amounts = {}
        if self.final:
            repaid = sum(
                (each.amount for each in self.final.repayments if each.payer == code), ZERO
            )
            amounts = {"Used for the loss": self._paid(code), "Repaid from recoveries": repaid}
        amounts["Penalties, on top"] = sum(
            (i.amount for i in self.invoices if i.member == code), ZERO
        )
        amounts["Demanded of you"] = demanded
        return [Figure(name=name, value=Money(amount)) for name, amount in amounts.items()]

    def _penalties(self, code: str) -> Section:
        sales, rows = self.live_result.dm_auctions, []
        for each in self.invoices:
            if each.member == code and (sale := sales.get(each.auction)):
                how = penalty_working(sale, code)
                status = "Invoiced, and not received yet"
                if each.received:
                    status = (
                        f"{written(each.outstanding)} is due" if each.outstanding else "Received"
                    )
                rows.append(row(each.auction, status, each.amount, working=how))
        intro = "For a missing bid. They join the Dedicated Amount, and are not repaid."
        return section("Penalties", intro, ["DM Auction", "Status", in_fund("Amount")], rows)

    def _parts(self, code: str) -> Section:
        rows = [
            row(group, own.junior, own.standard, own.senior, working=own.working)
            for group, parts in self.result.parts.items()
            if (own := parts.get(code))
        ]
        intro = "The junior part is used first, and the senior part last."
        columns = ["Liquidation group", in_fund("Junior"), in_fund("Standard"), in_fund("Senior")]
        return section("Your contribution, by rank", intro, columns, rows)

    def _ratios(self, code: str) -> Section:
        rows: list[Row] = []
        for group, by_member in self.result.ratios.items():
            if own := by_member.get(code):
                shares = (own.non_bidding, own.remedied, own.winning, own.junior, own.senior)
                bidder = "Yes" if own.dm_non_bidder else "No"
                rows.append(row(group, bidder, *map(str, shares), working=own.working))
        ratios = [">Non-Bidding", ">Remedied", ">Winning", ">Junior", ">Senior"]
        intro = "Over all auctions of this default that have closed."
        return section("Your ratios", intro, ["Liquidation group", "DM non-bidder", *ratios], rows)
