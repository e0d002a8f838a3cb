"""The defaulter's accounts in the book. A client's stays out of every lot until it is released."""

from datetime import datetime
from itertools import groupby
from typing import Annotated, Literal

from django.db.models import QuerySet
from pydantic import Field

from closeout.apps.portfolio import book, lots, valuations
from closeout.apps.portfolio.models import Batch
from closeout_core.values import Code, Faults, Frozen, Text
from journal.locks import change, locked
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import OPERATOR, Role


class OneAccount(Frozen):
    """One of the defaulter's accounts, in one liquidation group."""

    group: Code
    account: Code


class AccountDecision(OneAccount):
    """An account to release for sale, or to hold back again, and why."""

    reason: Annotated[Text, Field(min_length=1)]


class BookAccount(OneAccount):
    """An account in the defaulter's book, and what has become of it."""

    kind: Batch.AccountKind = Field(description="One that is unknown is treated as a client's.")
    state: Literal["own", "held_back", "released", "sold", "ported"]
    trades: int = Field(description="Unsold. A position that lies in two lots counts twice.")
    ported_to: str
    cleared_account: int | None = Field(description="Its id, if it is in the cleared book.")


def book_accounts(default: Default) -> list[BookAccount]:
    unsold = {n for group in default.opening.relevant for n in book.batch_ids(default, group)}
    named = default.batches.filter(accepted_at__isnull=False).exclude(account_code="")
    named = named.filter(removed_at=None) | named.exclude(ported_to="")
    rows = (
        named.defer("blob", "values")
        .select_related("group")
        .order_by("group", "account_code", "id")
    )
    found = []
    for (group, code), own in groupby(rows, lambda each: (each.group.code, each.account_code)):
        *_, last = batches = list(own)
        left = [each for each in batches if each.id in unsold]
        state = "ported" if last.ported_to else "sold"
        if left:
            is_own = last.account_kind == Batch.AccountKind.OWN
            state = "own" if is_own else "held_back" if lots.held_back(left) else "released"
        shown = {
            "kind": last.account_kind,
            "state": state,
            "trades": sum(each.count for each in left),
            "ported_to": last.ported_to,
            "cleared_account": last.account_id,
        }
        found.append(BookAccount.model_validate({"group": group, "account": code, **shown}))
    return found


def client_batches(default: Default, which: OneAccount) -> QuerySet[Batch]:
    """What is unsold of a client's account."""
    batches = book.batches_in(default, which.group).filter(account_code=which.account)
    if not batches.exists():
        cause = f"the book of {which.group} holds nothing of account {which.account}"
        raise Faults([("account", cause)])
    if batches.filter(account_kind=Batch.AccountKind.OWN).exists():
        raise Faults([("account", f"{which.account} is the defaulter's own, and no client's")])
    return batches


def require_in_no_sale(default: Default, which: OneAccount) -> None:
    """Refuse if any of an account's positions are on sale, or have been sold."""
    own = default.batches.filter(group__code=which.group, account_code=which.account)
    unsold = book.batch_ids(default, which.group)
    for batch in own.filter(accepted_at__isnull=False, removed_at=None).defer("blob"):
        book.require_not_on_sale(default, which.group, batch.currency, batch.lot)
        if batch.id not in unsold:
            raise Refusal("on_sale", f"Its {batch.currency} trades have been sold.")


def release(by: Role, default: Default, decision: AccountDecision, now: datetime) -> None:
    """Let an account be sold. In a currency that is cut, it becomes a lot of its own."""
    by.require(OPERATOR)
    with change():
        default = locked(default)
        if batches := list(client_batches(default, decision).filter(held_back=True)):
            for batch in batches:
                batch.held_back = False
            Batch.objects.bulk_update(batches, ["held_back"])
            lots.place(default, batches, f"Account {decision.account}")
            default.log(now, by, "account.released", default.id, **dict(decision))
            valuations.revalue(default, decision.group, now)


def hold_back(by: Role, default: Default, decision: AccountDecision, now: datetime) -> None:
    """Take a released account out of its lots again."""
    by.require(OPERATOR)
    with change():
        default = locked(default)
        batches = client_batches(default, decision).filter(held_back=False)
        if currencies := set(batches.values_list("currency", flat=True)):
            require_in_no_sale(default, decision)
            batches.update(held_back=True, lot="")
            for currency in currencies:
                lots.drop_empty(default, decision.group, currency)
            default.log(now, by, "account.held_back", default.id, **dict(decision))
            valuations.revalue(default, decision.group, now)
