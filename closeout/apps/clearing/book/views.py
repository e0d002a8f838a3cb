"""Accounts and positions, as a caller may see them."""

from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

from django.db.models import Count, Q, QuerySet
from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book import contracts, margin, trade_wording
from closeout.apps.clearing.book.position_numbers import id_of, name_of
from closeout.apps.clearing.models import AccountBook, ClearedPosition
from closeout.apps.clearing.settlement.statement_lines import last_marks
from closeout_core.money import ZERO
from closeout_core.swaps.settlement import settle
from closeout_core.swaps.settlement.steps import SettlementStep
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.writers import trades_csv
from closeout_core.values import Amount, Faults, Frozen
from members.models import Role

PAGE = 100


class AccountView(Frozen):
    """An account in the cleared book, with its collateral and margin in the fund's currency."""

    id: int
    name: str
    member: str | None = Field(description="None while the clearing house holds it in a default.")
    kind: str
    group: str
    positions: int
    collateral: Amount
    initial_margin: Amount
    requirement: Amount = Field(description="Initial Margin, and what the next run will take.")
    shortfall: Amount
    call_due_at: datetime | None
    netting: AccountBook.Netting
    suspension: bool = Field(description="Its trades await allocation to clients: 2.7.3 (2).")


class DepositView(Frozen):
    """Collateral that came in or, if negative, went back, in the fund's currency."""

    amount: Amount
    reference: str
    at: datetime


class AccountDetail(AccountView):
    """An account with its latest movements of collateral."""

    deposits: list[DepositView]


class TradeView(Frozen):
    """A trade's main terms and value, from the side of the account that holds it."""

    position: str | None = Field(description="Such as P3-12. None until it is booked.")
    account: str
    reference: str
    product: str
    currency: str
    notional: Amount
    pays: str
    receives: str
    start: date
    end: date
    value: Amount | None = Field(None, description="Its latest evaluation price.")
    value_currency: str = Field(description="USD for a cross-currency swap.")


class PositionView(TradeView):
    """A cleared trade, with how it was opened and closed, and its last settlement."""

    account_id: int
    opened_on: date
    opened_by: UUID
    closed_on: date | None
    closed_by: UUID | None
    as_novated: bool
    settled_on: date | None
    working: list[tuple[str, str]] = Field(description="Of its last settlement.")
    steps: list[SettlementStep] = Field(exclude=True)  # The same, for a page to word.


def _counted(role: Role) -> QuerySet[AccountBook]:
    held = Count("positions", filter=Q(positions__closed_on=None))
    return access.books_for(role).annotate(held=held).order_by("account__member__code", "id")


def _view(book: AccountBook) -> AccountView:
    return AccountView(
        id=book.id,
        name=str(book),
        member=book.member.code if book.member else None,
        kind=book.kind,
        group=book.group.code,
        positions=book.held,  # type: ignore[attr-defined]
        collateral=book.collateral,
        initial_margin=book.margin,
        requirement=book.requirement,
        shortfall=max(book.requirement - book.collateral, ZERO) if book.account else ZERO,
        call_due_at=book.call_due_at,
        netting=AccountBook.Netting(book.netting),
        suspension=book.suspension,
    )


def account_views(role: Role) -> list[AccountView]:
    return [_view(book) for book in _counted(role)]


def account_detail(role: Role, book_id: int) -> AccountDetail:
    book = _counted(role).get(id=access.book_for(role, book_id).id)
    deposits = book.deposits.all() if role.for_house else book.deposits.filter(member=role.firm)
    shown = [DepositView.model_validate(each, from_attributes=True) for each in deposits[:PAGE]]
    return AccountDetail(**dict(_view(book)), deposits=shown)


def trade_view(
    trade: Trade,
    account: str,
    reference: str,
    position: int | None = None,
    value: Decimal | None = None,
) -> TradeView:
    return TradeView(
        position=name_of(position) if position else None,
        account=account,
        reference=reference,
        product=trade.product,
        currency=trade.sized_leg().currency,
        notional=trade.sized_leg().notional,
        pays=trade_wording.side(trade, pay=True),
        receives=trade_wording.side(trade, pay=False),
        start=min(leg.effective for leg in trade.legs),
        end=max(leg.termination for leg in trade.legs),
        value=value,
        value_currency=trade.currency,
    )


def position_views(role: Role, book_id: int, after: str, search: str) -> list[TradeView]:
    """A page of open positions, in the order in which they were booked."""
    book = access.book_for(role, book_id)
    if (last := id_of(after) if after else 0) is None:
        raise Faults([("after", 'this is the last position of the page before, such as "P3-12"')])
    wanted = ClearedPosition.objects.filter(book=book, closed_on=None, id__gt=last)
    if search := search.replace("\0", "").strip():
        wanted = wanted.filter(Q(reference__icontains=search) | Q(id=id_of(search) or 0))
    values = {position: mark.value for position, mark in last_marks(book.id).items()}
    return [
        trade_view(each.trade, str(book), each.reference, each.id, values.get(each.id))
        for each in contracts.held(wanted[:PAGE])
    ]


def positions_file(role: Role, book_id: int) -> bytes:
    book = access.book_for(role, book_id)
    return trades_csv([each.trade for each in contracts.held(margin.positions_of(book))])


def position_view(role: Role, name: str) -> PositionView:
    position = access.position_for(role, name)
    [held], book = contracts.held(ClearedPosition.objects.filter(id=position.id)), position.book
    runs = access.statements_for(role).filter(book=book, run__day__gte=position.opened_on)
    runs = runs.filter(run__day__lte=position.finished_on or date.max).defer("lines")
    value, working, steps, day = None, [], [], None
    if (statement := runs.last()) and (data := statement.run.market):
        day = statement.run.day
        previous = [last_marks(book.id, before=day).get(held.id)]
        closing = [0] if position.closed_on and position.closed_on <= day else []
        [row] = settle([held.trade], margin.prices_of(data).market, day, previous, closing).rows
        value, working, steps = row.mark.value, row.working(), row.steps()
    return PositionView(
        **dict(trade_view(held.trade, str(book), held.reference, held.id, value)),
        account_id=book.id,
        opened_on=position.opened_on,
        opened_by=position.opened_by_id,
        closed_on=position.closed_on,
        closed_by=position.closed_by_id,
        as_novated=position.record_id is not None,
        settled_on=day,
        working=working,
        steps=steps,
    )
