"""Adding what was read to the book, and taking an upload out of it again."""

from datetime import datetime

from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.portfolio import book, lots, valuations
from closeout.apps.portfolio.models import Batch, Task
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.defaults.models import Default
from members.models import OPERATOR, Role


def accept_upload(by: Role, task: Task, now: datetime) -> None:
    by.require(OPERATOR)
    group, waiting = task.input["group"], task.batches.filter(accepted_at=None)
    known = book.batch_ids(task.default, group)
    _require_new(task.default, group, book.trade_ids(waiting.values_list("id", flat=True)), known)
    with change():
        default, batches = locked(task.default), list(waiting.defer("blob"))
        if not batches or known != book.batch_ids(default, group):
            raise Refusal("out_of_date", "These trades are accepted already, or the book changed.")
        book.require_relevant(default, group)
        for currency in sorted({batch.currency for batch in batches}):
            book.require_not_on_sale(default, group, currency)
            if currency not in default.opening.groups[group].settled_value:
                message = f"The default has no value at the last settlement for {currency} trades."
                raise Refusal("not_settled", f"{message} Correct its figures first.")
        released = book.batches_in(default, group).filter(held_back=False)
        free = set(released.values_list("account_code", flat=True))
        for batch in batches:
            is_own = batch.account_kind == Batch.AccountKind.OWN
            batch.accepted_at, batch.held_back = now, not is_own and batch.account_code not in free
        Batch.objects.bulk_update(batches, ["accepted_at", "held_back"])
        lots.place(default, batches, "Uploaded after the cut")
        default.log(now, by, "trades.accepted", task.id, currencies=task.output["currencies"])
        valuations.revalue(default, group, now)


def _require_new(default: Default, group: str, new_ids: set[str], known: list[int]) -> None:
    if twice := sorted(new_ids & book.trade_ids(known)):
        listed = book.listed(twice)
        message = f"The book already holds {listed}. To replace them, remove the earlier trades."
        raise Refusal("already_in_book", message)
    parts = trades_in(default, group)
    if sold := sorted(new_ids & {name for _, trade in parts for name in trade.trades}):
        raise Refusal("sold", f"{book.listed(sold)}: sold independently already. Leave these out.")
    # A currency that was sold whole takes no upload at all, but one that is cut does.
    own = default.batches.filter(group__code=group).exclude(id__in=known)
    gone = own.filter(removed_at=None).exclude(lot="") | own.exclude(ported_to="")
    if again := sorted(new_ids & book.trade_ids(gone.values_list("id", flat=True))):
        raise Refusal("sold", f"{book.listed(again)}: sold or ported already. Leave these out.")


def remove_upload(by: Role, default: Default, batch_id: int, now: datetime) -> None:
    """Take a batch out of the book, with the parts of it that a split has put in other lots."""
    by.require(OPERATOR)
    with change():
        default = locked(default)
        uploads = default.batches.filter(upload__isnull=False, removed_at=None).defer("blob")
        batch = uploads.filter(id=batch_id).first()
        if batch is None:
            raise NotFound("upload")
        group = batch.group.code
        book.require_not_on_sale(default, group, batch.currency, batch.lot)
        if batch.accepted_at and batch.id not in book.batch_ids(default, group):
            raise Refusal("sold", "These trades are sold independently. Strike that item first.")
        parts = book.batches_in(default, group).filter(part_of=batch.origin)
        for lot in set(parts.values_list("lot", flat=True)):
            book.require_not_on_sale(default, group, batch.currency, lot)
        parts.update(removed_at=now)
        uploads.filter(id=batch_id).update(removed_at=now)
        lots.drop_empty(default, group, batch.currency)
        default.log(now, by, "trades.removed", batch.id, files=batch.label, currency=batch.currency)
        valuations.revalue(default, group, now)
