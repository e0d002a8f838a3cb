"""The losses on a defaulter's cleared accounts, with which its default's figures keep in step."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from closeout.apps.clearing.book import estates
from closeout.apps.clearing.book.plans import books
from closeout.apps.clearing.models import AccountBook, CashInstruction
from closeout.apps.portfolio import book, part_sales
from closeout.apps.portfolio.models import Batch
from closeout_core.money import ZERO, from_minor, ratio, rounded, split, to_minor
from closeout_core.rulebook.case import ClientAccount, Group
from closeout_core.rulebook.proceeds import paid_for
from journal.entries import CLOCK
from members.defaults.models import Default
from members.models import Account


def drop(default: Default, ported: AccountBook) -> None:
    """Take a ported account's collateral and the value of its trades out of the default."""
    assert ported.account
    others = default.member.estate_books.filter(group=ported.group).exclude(id=ported.id)
    gone = estates.currencies_in([ported]) - estates.currencies_in(others)
    take_out(default, ported.group.code, ported.account.code, ported.settled, gone)


def take_out(
    default: Default, code: str, account: str, value: Mapping[str, Decimal], gone: set[str]
) -> None:
    """Lower a group's figures by one account's. `gone` are the currencies that only it held."""
    group = default.opening.groups[code]
    settled, unsold = (
        {ccy: amount - value.get(ccy, 0) for ccy, amount in amounts.items()}
        for amounts in (group.settled_value, group.awaiting_auction)
    )
    clients = group.client_accounts
    changed = {
        "settled_value": settled,
        "awaiting_auction": {ccy: amount for ccy, amount in unsold.items() if ccy not in gone},
        "client_accounts": {name: clients[name] for name in clients if name != account},
    }
    _save(default, code, group.model_copy(update=changed))


def refresh(default: Default, now: datetime) -> None:
    """Bring a default's figures into line with its cleared accounts. Needs the default's lock.

    An operator's own corrections to the other costs are kept.
    """
    if default.finished_at:
        return
    for own in books().filter(estate=default.member, account=None):
        code, group = own.group.code, default.opening.groups[own.group.code]
        accounts = list(books().filter(estate=default.member, group=own.group))
        carried = {each: _in_fund_currency(default, estates.carry(each)) for each in accounts}
        applied, _ = default.carries.get_or_create(group=own.group, defaults={"cost": ZERO})
        cost = -sum(carried.values(), ZERO)
        default.carries.filter(id=applied.id).update(cost=cost)
        clients = group.client_accounts | {
            each.account.code: ClientAccount(
                collateral=each.collateral, loss=_in_fund_currency(default, loss) - carried[each]
            )
            for each, loss in _losses(default, own, accounts).items()
            if each.account and each.kind == Account.Kind.CLIENT
        }
        figures = {
            "other_costs": group.other_costs + cost - applied.cost,
            "client_accounts": clients,
        }
        if (updated := group.model_copy(update=figures)) != group:
            _save(default, code, updated)
            default.log(now, CLOCK, "default.updated_from_book", code, **figures)


def _save(default: Default, code: str, group: Group) -> None:
    case = default.opening
    default.restate(case.model_copy(update={"groups": case.groups | {code: group}}))
    default.save(update_fields=["opening_json"])


def _in_fund_currency(default: Default, amounts: dict[str, Decimal]) -> Decimal:
    """The sum of amounts in the fund's currency, at the default's rates.

    A cross-currency swap may pay in a currency that it has none for: that takes the market's.
    """
    case = default.opening
    rates = estates.exchange_rates(default.house, set(amounts) - set(case.fx), case.date) | case.fx
    return sum((rounded(ratio(own, rates.get(ccy, 1))) for ccy, own in amounts.items()), ZERO)


def _losses(
    default: Default, own: AccountBook, accounts: list[AccountBook]
) -> dict[AccountBook, dict[str, Decimal]]:
    """Each account's fall in value, and its share of what closing out has cost beyond that."""
    losses = {each: defaultdict(Decimal, each.settled) for each in accounts if each.account}
    by_id, by_currency = {each.id: each for each in losses}, defaultdict(list)
    batches = default.batches.filter(group=own.group, removed_at=None, upload=None).defer("blob")
    for batch in batches:
        by_currency[batch.currency].append(batch)
    for currency, unit in by_currency.items():
        values: dict[AccountBook, Decimal] = defaultdict(Decimal)
        for batch in unit:
            if batch.account_id in by_id:
                values[by_id[batch.account_id]] += _value(batch, by_id)
        cost = sum(values.values()) - _proceeds(default, own, unit, by_id)
        costs = [(cost, list(values))]
        for sale in {batch.sold_in for batch in unit if batch.lot and batch.sold_in}:
            sold = [batch for batch in unit if batch.sold_in == sale]
            owners = {by_id[batch.account_id] for batch in sold if batch.account_id in by_id}
            if owners:  # What a lot's sale has cost falls on the accounts in that lot alone.
                lost = sum(_value(batch, by_id) for batch in sold) - paid_for(sale.format.awards())
                costs[0] = costs[0][0] - lost, costs[0][1]
                costs.append((lost, [each for each in values if each in owners]))
        for each, value in values.items():
            losses[each][currency] -= value
        for amount, among in costs:
            for each, share in _shared(amount, among, default, currency).items():
                losses[each][currency] += share
    return dict(losses)


def _shared(
    cost: Decimal, among: list[AccountBook], default: Default, currency: str
) -> dict[AccountBook, Decimal]:
    """A cost of closing out, shared by the accounts' margins."""
    minor, weights = to_minor(cost, currency), {a: _margin(a, default, currency) for a in among}
    shares = split(abs(minor), weights if any(weights.values()) else dict.fromkeys(among, 1))
    return {each: from_minor(n if minor > 0 else -n, currency) for each, n in shares.items()}


def _value(batch: Batch, accounts: dict[int, AccountBook]) -> Decimal:
    settled = accounts[batch.account_id].settled if batch.account_id in accounts else {}
    return settled.get(batch.currency, Decimal(0)) if batch.last_value is None else batch.last_value


def _proceeds(
    default: Default, own: AccountBook, unit: list[Batch], accounts: dict[int, AccountBook]
) -> Decimal:
    """What buyers have paid, what is agreed but not booked yet, and the value of what is left."""
    group, currency = own.group.code, unit[0].currency
    received = estates.totals(own.payments.filter(kind=CashInstruction.Kind.AUCTION)).get(
        currency, ZERO
    )
    agreed = (s.price for s in part_sales.cleared_sales(default, group, currency) if not s.buyer)
    unsold = set(book.batch_ids(default, group, currency))
    return (
        received
        + sum(agreed)
        + sum(_value(batch, accounts) for batch in unit if batch.id in unsold)
    )


def _margin(account: AccountBook, default: Default, currency: str) -> Decimal:
    last = account.statements.filter(member=default.member).values_list("margins", flat=True).last()
    return (last or {}).get(currency, ZERO)
