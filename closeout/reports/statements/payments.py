"""The money in a member's statement: taken, demanded and repaid."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from closeout.apps.fund.assessments.demand_views import DemandView
from closeout.apps.fund.waterfall.breakdown import Payer
from closeout.apps.fund.waterfall.realisation import by_payer, changes
from closeout.reports.documents.document import Section, in_fund, moment, row, section
from closeout.reports.statements.layers import layer_name, loss_of
from closeout_core.money import ZERO, fund_currency
from closeout_core.rulebook.house.words import house_words
from closeout_core.rulebook.result import Result
from journal.times import dated
from members.models import House


def with_a_stake(payers: list[Payer], result: Result) -> list[Payer]:
    """The payers, without those, such as bidding agents, who hold and owe nothing."""
    every = (pair for members in result.parts.values() for pair in members.items())
    holders = {code for code, part in every if part.junior or part.standard or part.senior}
    return payers[:2] + [p for p in payers[2:] if p.code in holders or p.paid or p.penalties]


def paid_section(result: Result, code: str) -> Section:
    own = [payment for payment in result.waterfall if payment.payer == code]
    rows = [row(layer_name(p.paragraph), p.group, p.amount, working=p.working) for p in own]
    if len(rows) > 1:
        rows.append(row("In all", None, sum((p.amount for p in own), ZERO), total=True))
    columns = [house_words("Paragraph of 3.2.1"), "Liquidation group", in_fund("Amount")]
    return section("What was taken", "", columns, rows)


def repaid_section(result: Result, code: str) -> Section:
    own = [repayment for repayment in result.repayments if repayment.payer == code]
    rows = [row(layer_name(r.paragraph), r.amount, working=r.working) for r in own]
    if len(rows) > 1:
        rows.append(row("In all", sum((r.amount for r in own), ZERO), total=True))
    intro = "From what was recovered from the estate. The last to pay are the first repaid."
    return section(
        "What was repaid", intro, [house_words("Paragraph of 3.2.1"), in_fund("Amount")], rows
    )


def demand_section(
    demands: Iterable[DemandView], names: Mapping[str, str] | None = None
) -> Section:
    """The table of demands. With `names` it is for the board, and says whose each demand is."""
    rows = [
        row(
            f"{names[d.member]}, {d.group}" if names else d.group,
            "Withdrawn" if d.withdrawn_at else dated(d.due_on) + ", rest lapsed" * bool(d.lapsed),
            *(d.amount, d.set_off, d.delivered, d.outstanding),
            working=d.working,
        )
        for d in demands
    ]
    amounts = [">Demanded", ">Excess set off", ">Delivered", ">Outstanding"]
    columns = ["Member and group" if names else "Group", "Due", *amounts]
    intro = (
        f"In {fund_currency()}. What is delivered and not needed becomes excess when the default "
        "is finished."
    )
    return section("Further Contributions", intro, columns, rows)


def history_section(house: House, history: Sequence[tuple[datetime, Result]], code: str) -> Section:
    rows, before = [], None
    for at, result in history:
        taken, repaid = (by_payer(each).get(code, ZERO) for each in changes(before, result))
        rows.append(row(moment(house, at), loss_of(result), taken, repaid))
        before = result
    columns = [
        "Posted",
        in_fund("Loss by then"),
        in_fund("Taken from you"),
        in_fund("Repaid to you"),
    ]
    intro = "A later cost or recovery adds a row. A negative amount is a correction."
    return section("Realisations", intro, columns, rows)
