"""A currency's lots. Once it is cut, all of it that is released is in exactly one of them."""

from collections.abc import Iterable, Iterator
from itertools import count

from django.db.models import QuerySet

from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.portfolio import book
from closeout.apps.portfolio.models import Batch, Lot
from closeout_core.entered import folded
from closeout_core.values import Faults
from journal.refusals import Refusal
from members.defaults.models import Default


def lots_of(default: Default, group: str, currency: str) -> QuerySet[Lot]:
    """With those that are sold. A currency that has none is sold whole."""
    return default.lots.filter(group__code=group, currency=currency)


def fixed_lots(default: Default, group: str, currency: str) -> set[str]:
    """The lots that have been put up for sale, and so stay as they are."""
    names = set(book.sales_of(default, group, currency).values_list("lot", flat=True))
    return (names | {t.lot or "" for _, t in trades_in(default, group, currency)}) - {""}


def free_names(taken: Iterable[str]) -> Iterator[str]:
    """L1, L2 and so on. Bidders see a lot's name, so it says nothing of what is in it."""
    used = set(map(folded, taken))
    return (name for number in count(1) if folded(name := f"L{number}") not in used)


def place(default: Default, batches: Iterable[Batch], about: str) -> None:
    """Put batches that join a currency that is cut into a lot of their own."""
    for batch in batches:
        where = default, batch.group.code, batch.currency
        if not batch.held_back and (lots := lots_of(*where)).exists():
            lot = lots.filter(about=about, units=1).exclude(name__in=fixed_lots(*where)).first()
            lot = lot or default.lots.create(
                group=batch.group,
                currency=batch.currency,
                name=next(free_names(lots.values_list("name", flat=True))),
                about=about,
            )
            Batch.objects.filter(id=batch.id).update(lot=lot.name)


def drop_empty(default: Default, group: str, currency: str) -> None:
    """Forget the lots in which nothing is left, unless it has been sold."""
    held = default.batches.filter(group__code=group, currency=currency, removed_at=None)
    lots_of(default, group, currency).exclude(name__in=held.values("lot")).delete()


def require_sellable(default: Default, group: str, currency: str, lot: str | None) -> None:
    """Refuse to sell a lot that the book does not hold, or a currency that cannot go whole."""
    batches = list(book.batches_in(default, group, currency))
    names = list(dict.fromkeys(batch.lot for batch in batches if batch.lot))
    if not batches or lot in names:
        return
    if names:
        cause = (
            f"there is no unsold lot {lot}" if lot else f"the {currency} trades are cut into lots"
        )
        raise Faults([("lot", f"{cause}: name one of {book.listed(names)}")])
    if lots_of(default, group, currency).exists():
        message = f"All that is left is held back: {book.listed(held_back(batches))}."
        raise Refusal("held_back", f"{message} Release it, or record it as ported.")
    if lot:
        raise Faults([("lot", f"the {currency} trades in {group} have not been cut into lots")])
    require_released(batches, "cut the rest into lots and sell those")


def require_released(batches: Iterable[Batch], otherwise: str) -> None:
    """Refuse to sell what an upload holds for a client.

    As in release 1.0.0, a cleared client's account can go with its whole currency.
    """
    if held := held_back(each for each in batches if each.upload_id):
        message = (
            f"The positions of {book.listed(held)} are held back for a client. Release them, "
            f"record them as ported, or {otherwise}."
        )
        raise Refusal("held_back", message)


def held_back(batches: Iterable[Batch]) -> list[str]:
    """The accounts among these batches that are not released."""
    return sorted({batch.account_code for batch in batches if batch.held_back})
