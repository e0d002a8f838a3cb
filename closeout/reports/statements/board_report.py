"""The report of one default, for the board and the supervisor."""

from collections.abc import Iterator
from datetime import datetime

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.assessments.demand_views import demands_in
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.breakdown import payers_of
from closeout.apps.fund.waterfall.live_case import case_and_result, digest
from closeout.apps.fund.waterfall.recoveries import lacking_by_group, recovery_in
from closeout.reports.documents.document import (
    Document,
    Figure,
    Section,
    in_fund,
    moment,
    row,
    section,
)
from closeout.reports.statements import layers, timeline
from closeout.reports.statements.holds import outages_and_holds
from closeout.reports.statements.loss import loss_lines
from closeout.reports.statements.own_rules import rules_notes
from closeout.reports.statements.payments import demand_section, with_a_stake
from closeout.reports.statements.sales import sale_sections
from closeout_core.money import ZERO, written
from closeout_core.rulebook.case import CCP, Case
from closeout_core.rulebook.paragraphs import DEFAULTER_AND_AGENT
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Money
from journal.times import dated
from members.defaults.models import Default
from members.firms import full_names
from members.models import HOUSE, Role


def report(role: Role, default: Default, now: datetime) -> Document:
    role.require(*HOUSE)
    case, result = case_and_result(default)
    recovery = recovery_in(case, result)
    shares = {
        "The defaulter and its agent": ZERO,
        "The clearing house": ZERO,
        "Surviving members": ZERO,
        **({layers.RECOVERED: recovery.meets} if recovery.meets else {}),
        "Uncovered": recovery.lacking,
    }
    for payment in result.waterfall:
        if payment.paragraph in DEFAULTER_AND_AGENT:
            whose = "The defaulter and its agent"
        else:
            whose = "The clearing house" if payment.payer == CCP else "Surviving members"
        shares[whose] += payment.amount
    loss = written(layers.loss_of(result))
    tables = [
        _loss_account(case, result),
        _losses(case, result),
        layers.layers(result, recovery),
        _payers(default, case, result),
        demand_section(demands_in(default), full_names(role.house)),
        *sale_sections(case, result),
        outages_and_holds(default),
    ]
    return Document(
        title="Report to the board and the supervisor",
        subject=f"{default}, terminated on {dated(case.date)}",
        house=role.house.name,
        drill=role.house.is_drill,
        as_of=moment(role.house, now),
        headline=f"The loss after collateral is {'provisionally ' * result.provisional}{loss}.",
        notes=list(_notes(default, case, result)),
        figures=[Figure(name=name, value=Money(amount)) for name, amount in shares.items()],
        chart=layers.chart(result, recovery),
        sections=[
            *(table for table in tables if table.rows),
            timeline.meetings(role, default),
            timeline.advice(role, default),
            timeline.decisions(role, default),
            timeline.timeline(default),
        ],
    )


def _notes(default: Default, case: Case, result: Result) -> Iterator[str]:
    house, last = default.house, last_realisation(default)
    if result.provisional:
        yield "A unit is not sold yet, and is carried at its value."
    if last is None:
        yield "The fund has not been realised: no money has moved."
    else:
        stale = "" if last.digest == digest(case) else " These figures have changed since."
        yield f"The fund was last realised on {moment(house, last.published_at)}.{stale}"
    if default.finished_at:
        yield f"The default was finished on {moment(house, default.finished_at)}."
    if result.surplus:
        yield f"A surplus of {written(result.surplus)} is owed to the estate."
    if case.recovered:
        yield str(recovery_in(case, result))
    yield from rules_notes(case)
    if case.ssitg_before:
        yield f"Under recovery, the SSITG is used just before paragraph {case.ssitg_before}."
    first, end = capped_periods.span_of(capped_periods.period_of(default))
    yield f"The Capped Period is from {dated(first)} to {dated(end)}."


def _loss_account(case: Case, result: Result) -> Section:
    lines = loss_lines(case, result)
    rows = [row(n.name, n.value.amount, working=n.working, total=n.total) for n in lines]
    return section("Where the loss comes from", "", ["Figure", in_fund("Amount")], rows)


def _losses(case: Case, result: Result) -> Section:
    lacking = lacking_by_group(case, result)
    rows = [
        row(
            group,
            loss,
            lacking[group],
            working=[how for how in result.fund_working if how.figure.endswith(f" for {group}")],
        )
        for group, loss in result.losses.items()
    ]
    intro = "After any other group's surplus. The working gives each group's share of the fund."
    if lacking != result.uncovered:
        intro += " What is uncovered stands after recoveries, which the groups share pro rata."
    return section(
        "The loss", intro, ["Liquidation group", in_fund("Loss"), in_fund("Uncovered")], rows
    )


def _payers(default: Default, case: Case, result: Result) -> Section:
    payers = with_a_stake(payers_of(default, case, result), result)
    rows = []
    for payer in payers:
        working = [how for each in payer.payments for how in each.working]
        working += [how for r in result.repayments if r.payer == payer.code for how in r.working]
        name = f"{payer.name} ({payer.code})" if payer.name else payer.code
        rows.append(row(name, payer.why, payer.paid, payer.repaid, working=working))
    totals = sum((p.paid for p in payers), ZERO), sum((p.repaid for p in payers), ZERO)
    rows.append(row("In all", None, *totals, total=True))
    return section("Who pays", "", ["Payer", "Why", in_fund("Pays"), in_fund("Repaid")], rows)
