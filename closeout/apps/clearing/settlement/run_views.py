"""Daily runs, as a caller may see them: for a firm, its own report."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal

from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book.position_numbers import name_of
from closeout.apps.clearing.models import CashInstruction, ClearedPosition, Run
from closeout.apps.clearing.settlement.statement_lines import lines_of
from closeout_core.money import from_minor
from closeout_core.tables import write_csv
from closeout_core.values import Amount, Frozen
from journal.refusals import NotFound
from members.models import Role

MOST_RUNS = 300


class RunView(Frozen):
    """One day's settlement run, and where it stands."""

    day: date
    state: Run.State
    started_at: datetime
    ended_at: datetime | None
    faults: list[str]


class PaymentView(Frozen):
    """A payment on an account, and the day on which it is due."""

    kind: CashInstruction.Kind
    currency: str
    amount: Amount = Field(description="Positive when the account receives it.")
    due_on: date
    note: str


class AccountDay(Frozen):
    """One account in a daily run. Requirement, collateral and call are in the fund's currency."""

    account: str
    in_default: bool
    positions: int
    values: dict[str, Amount]
    initial_margins: dict[str, Amount]
    requirement: Amount
    collateral: Amount
    call: Amount
    payments: list[PaymentView]
    net: dict[str, Amount]


class DailyReport(RunView):
    """A daily run, with the figures and payments of each account that you may see."""

    accounts: list[AccountDay]
    net: dict[str, Amount] = Field(description="Of these accounts. Of all, it is only rounding.")
    notes: list[str]


def run_view(run: Run, role: Role) -> RunView:
    shown = {name: getattr(run, name) for name in ("day", "state", "started_at", "ended_at")}
    return RunView(**shown, faults=run.faults if role.for_house else [])


def run_views(role: Role) -> list[RunView]:
    role.require(*access.READERS)
    return [run_view(run, role) for run in role.house.runs.reverse()[:MOST_RUNS]]


def _run(role: Role, day: date) -> Run:
    role.require(*access.READERS)
    if (run := role.house.runs.filter(day=day).first()) is None:
        raise NotFound("daily run")
    return run


def _net(payments: list[CashInstruction]) -> dict[str, Decimal]:
    sums: dict[str, int] = defaultdict(int)
    for payment in payments:
        sums[payment.currency] += payment.minor
    return {currency: from_minor(sums[currency], currency) for currency in sorted(sums)}


def daily_report(role: Role, day: date) -> DailyReport:
    run, by_book = _run(role, day), defaultdict(list)
    paid = list(access.payments_for(role).filter(day=day)) if run.state == Run.State.DONE else []
    for payment in paid:
        by_book[payment.book_id].append(payment)
    order = CashInstruction.Kind.values
    accounts = [
        AccountDay(
            account=each.account,
            in_default=each.member_id is None,
            positions=each.positions,
            values=each.values,
            initial_margins=each.margins,
            requirement=each.requirement,
            collateral=each.collateral,
            call=each.call,
            payments=[
                PaymentView.model_validate(payment, from_attributes=True)
                for payment in sorted(
                    by_book[each.book_id], key=lambda p: (p.currency, order.index(p.kind))
                )
            ],
            net=_net(by_book[each.book_id]),
        )
        for each in access.statements_for(role).filter(run=run).defer("lines").order_by("account")
    ]
    notes = run.notes if role.for_house else []  # They show what others trade.
    return DailyReport(**dict(run_view(run, role)), accounts=accounts, net=_net(paid), notes=notes)


def lines_file(role: Role, day: date) -> bytes:
    header = ["account", "position", "reference", "currency", "evaluation_price"]
    header += ["variation_settlement", "price_alignment", "coupons_and_fees", "other_currency"]
    rows = []
    for statement in access.statements_for(role).filter(run=_run(role, day)):
        positions = ClearedPosition.objects.filter(book=statement.book_id, opened_on__lte=day)
        references = dict(positions.exclude(finished_on__lt=day).values_list("id", "reference"))
        for position, currency, mark, variation, alignment, dues in lines_of(statement):
            own = sum((d.amount for d in dues if d.currency == currency), from_minor(0, currency))
            other = "; ".join(f"{d.currency} {d.amount}" for d in dues if d.currency != currency)
            named = statement.account, name_of(position), references[position], currency
            rows.append((*named, mark.value, variation, alignment, own, other))
    return write_csv(header, rows)
