"""Cutting a currency into lots: a task works the split out, and an operator then accepts it."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from pydantic import Field

from closeout.apps.portfolio import book, house_marks, lots, part_sales, tasks, valuations
from closeout.apps.portfolio.appraisal import Appraiser, total
from closeout.apps.portfolio.models import Batch, Task
from closeout.apps.portfolio.split_parts import REMAINDER, Contents, Piece, in_units, joined, packed
from closeout.apps.portfolio.split_terms import BookSplit, check_split, headings
from closeout.apps.portfolio.valuation_results import LotFigures
from closeout_core.bulk import quiet_gc
from closeout_core.entered import folded
from closeout_core.lots.rules import Heading
from closeout_core.values import Faults, Frozen
from journal.locks import change, locked
from journal.refusals import Refusal
from members.defaults.models import Default
from members.house import group_named
from members.models import OPERATOR, Role

UNEVEN = Decimal("1.25")  # The largest margin over the smallest, from which the operator is told.


class ProposedLot(LotFigures):
    """A lot as a split would make it."""

    name: str = Field(
        description="Empty if the split joins all lots into the whole currency again."
    )
    about: str
    units: int


class SplitPlan(Frozen):
    """A split as its task worked it out, with the batches that it would replace."""

    lots: list[ProposedLot]
    notes: list[str]
    replaces: list[int]
    kept: list[str] = Field(description="The currency's other lots, which stay as they are.")


class Scope(NamedTuple):
    """The batches that a split cuts, and what it leaves alone."""

    batch_ids: list[int]
    kept: list[str]
    held_back: list[str]


def _scope(default: Default, wanted: BookSplit) -> Scope:
    where = default, wanted.group, wanted.currency
    book.require_not_on_sale(*where)
    book.require_at_rest(*where)
    part_sales.require_parts_handed_over(*where)
    batches, fixed = list(book.batches_in(*where)), lots.fixed_lots(*where)
    if not batches:
        raise Faults([("currency", f"the book of {wanted.group} has no {wanted.currency} trades")])
    for name in wanted.lots:
        if name not in {batch.lot for batch in batches}:
            raise Faults([("lots", f"there is no unsold lot {name}")])
        book.require_not_on_sale(*where, name)
    free = [each for each in batches if not each.held_back and each.lot not in fixed]
    cut = [each for each in free if not wanted.lots or each.lot in wanted.lots]
    if not cut:
        message = f"Every {wanted.currency} trade is held back, or in a lot that has been offered."
        raise Refusal("nothing_to_cut", message)
    kept = lots.lots_of(*where).exclude(name__in={each.lot for each in cut})
    names = sorted({*kept.values_list("name", flat=True), *fixed})
    return Scope([each.id for each in cut], names, lots.held_back(batches))


def start_split(by: Role, default: Default, wanted: BookSplit, now: datetime) -> Task:
    by.require(OPERATOR)
    check_split(wanted, default.house.day_at(now))
    taken = set(map(folded, _scope(default, wanted).kept))
    if clash := [name for name in wanted.lists if folded(name) in taken]:
        raise Faults([("lists", f"there is a lot {clash[0]} already")])
    return tasks.start(by, default, Task.Kind.SPLIT, wanted, now)


def work_out(task: Task, progress: tasks.Progress) -> tasks.Store:
    default, wanted = task.default, BookSplit.model_validate(task.input)
    scope = _scope(default, wanted)
    settings = valuations.margin_terms(default, wanted.group).settings()
    appraiser = Appraiser(default.house.markets.last(), settings)
    proposed, pieces = list[ProposedLot](), list[Piece]()
    with quiet_gc():
        progress(0.05, "Sorting the trades into lots")
        held = joined(scope.batch_ids, house_marks.latest_marks(default, wanted.group))
        found = headings(wanted, held, appraiser, default.house.day_at(task.started_at))
        cut = in_units(held, found, wanted.units)
        for (heading, contents), name in zip(cut.items(), _names(wanted, cut, scope), strict=True):
            progress(0.4 + 0.6 * len(proposed) / len(cut), f"Valuing lot {name}")
            figures, values = appraiser([each for own in contents.values() for each in own])
            units, amounts = 1 if heading == REMAINDER else wanted.units, iter(values)
            shown = dict(figures.in_brief())
            proposed.append(ProposedLot(**shown, name=name, about=heading.about, units=units))
            pieces += [
                Piece(batch, own, name, total(islice(amounts, len(own))))
                for batch, own in contents.items()
            ]
        parts = packed(pieces, held)
    notes = list(_notes(wanted, proposed, scope))
    plan = SplitPlan(lots=proposed, notes=notes, replaces=scope.batch_ids, kept=scope.kept)

    def store(now: datetime) -> dict[str, Any]:
        earlier = default.batches.filter(proposed_in__isnull=False, currency=wanted.currency)
        earlier.filter(group__code=wanted.group).defer("blob").delete()
        for part in parts:
            part.proposed_in, part.removed_at = task, now
        Batch.objects.bulk_create(parts)
        return plan.model_dump(mode="json")

    return store


def _names(wanted: BookSplit, cut: dict[Heading, Contents], scope: Scope) -> list[str]:
    if (
        len(cut) == wanted.units == 1
        and wanted.by == "whole"
        and not (scope.kept or scope.held_back)
    ):
        return [""]
    listed = list(wanted.lists) or list(wanted.lots[:1] if wanted.by == "whole" else ())
    return [*listed, *islice(lots.free_names([*scope.kept, *listed]), len(cut) - len(listed))]


def _notes(wanted: BookSplit, proposed: Sequence[ProposedLot], scope: Scope) -> Iterator[str]:
    if scope.held_back:
        yield f"Held back for a client, and so in no lot: {book.listed(scope.held_back)}."
    margins = [each.initial_margin or 0 for each in proposed if each.about != REMAINDER.about]
    if wanted.by == "margin" and max(margins) > UNEVEN * min(margins):
        yield (
            "These margins are far from equal, as the trades are few, or offset one another "
            "closely. Identical units of one lot would be exactly equal."
        )


def is_waiting(task: Task) -> bool:
    """Whether a split is neither accepted, nor replaced by a later one."""
    return task.proposed_parts.exists()


def accept_split(by: Role, task: Task, now: datetime) -> None:
    by.require(OPERATOR)
    wanted, plan = BookSplit.model_validate(task.input), SplitPlan.model_validate(task.output)
    with change():
        default = locked(task.default)
        if not is_waiting(task):
            raise Refusal(
                "out_of_date", "This split is accepted already, or a later one replaced it."
            )
        scope = _scope(default, wanted)
        named = [each for each in plan.lots if each.name]
        if (scope.batch_ids, scope.kept) != (plan.replaces, plan.kept) or (
            scope.held_back and not named
        ):
            raise Refusal("out_of_date", "The book has changed. Work the split out anew.")
        default.batches.filter(id__in=plan.replaces).update(removed_at=now)
        task.proposed_parts.update(removed_at=None, proposed_in=None)
        lots.lots_of(default, wanted.group, wanted.currency).exclude(name__in=plan.kept).delete()
        where = {
            "group": group_named(default.house, wanted.group, "group"),
            "currency": wanted.currency,
        }
        for each in named:
            default.lots.create(**where, name=each.name, about=each.about, units=each.units)
        made = ", ".join(f"{each.name} ({each.about})" for each in named) or "one whole"
        default.log(
            now, by, "book.cut", task.id, group=wanted.group, currency=wanted.currency, lots=made
        )
        valuations.revalue(default, wanted.group, now)
