"""Which of an estate's cleared positions a lot's trades stand for."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from closeout.apps.clearing.book.contracts import Held, batches
from closeout.apps.clearing.book.position_numbers import id_of
from closeout.apps.clearing.models import ClearedPosition, Instruction
from closeout.apps.portfolio.models import Batch


def standing_for(lot: Iterable[Batch], held: Sequence[Held]) -> list[Held]:
    """Those of the `held` positions that these batches hold.

    A trade has its position's name, unless it is a hedge, or a sale has left only a part of it.
    It then has the position's terms. After an index event it has neither.
    """
    wanted = [(b.account_id, trade) for b in lot if not b.upload_id for trade in b.trades()]
    free = {each.trade.id: each for each in held}
    renamed = [each for each in wanted if each[0] is None or each[1].id not in free]
    found = [free.pop(trade.id) for account, trade in wanted if account and trade.id in free]
    alike: dict[object, list[Held]] = defaultdict(list)
    for each in free.values() if renamed else ():
        alike[each.trade.legs, each.trade.fees].append(each)
    lost = []
    for account, trade in renamed:
        twins = alike[trade.legs, trade.fees]
        if own := [each for each in twins if account in (None, each.book_id)]:
            twins.remove(own[-1])  # The estate's own account, which has the hedges, is the newest.
            found.append(free.pop(own[-1].trade.id))
        elif account:
            lost.append(trade.id)
    return found + _converted(lost, list(free.values()))


def _converted(names: Sequence[str], held: Sequence[Held]) -> list[Held]:
    """The positions into which an index event has turned these. They keep their reference."""
    known: set[tuple[int, str]] = set()
    for ids in batches([number for name in names if (number := id_of(name))]):
        known |= set(ClearedPosition.objects.filter(id__in=ids).values_list("book", "reference"))
    same = {each.id: each for each in held if (each.book_id, each.reference) in known}
    converted = ClearedPosition.objects.filter(opened_by__kind=Instruction.Kind.INDEX)
    return [
        same[number]
        for ids in batches(list(same))
        for number in converted.filter(id__in=ids).values_list("id", flat=True)
    ]
