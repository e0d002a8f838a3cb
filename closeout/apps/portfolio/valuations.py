"""Valuing a group's book, on the latest market data and the clearing house's latest figures."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from pydantic import Field, model_validator

from closeout.apps.clearing.book import estates
from closeout.apps.clearing.compressed_json import pack
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import MarketData
from closeout.apps.portfolio import book, house_marks, tasks
from closeout.apps.portfolio.appraisal import Appraiser, total, value_batches
from closeout.apps.portfolio.models import Batch, Task, Valuation
from closeout.apps.portfolio.trade_values import rows_of
from closeout.apps.portfolio.valuation_results import ValuationResult
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.risk import MarginSettings
from closeout_core.swaps.risk.scenarios import historical
from closeout_core.values import Code, Day, Faults, Frozen, Rate, Whole
from journal.edits import held
from journal.locks import change, locked
from members.defaults.models import Default
from members.house import group_named
from members.models import OPERATOR, House, Role


class MarginTerms(Frozen):
    """The settings of the Initial Margin's simulation, as an operator gives them."""

    confidence: Rate = Decimal("0.995")
    horizon: Whole = Field(5, description="Business days that one scenario spans.")
    look_back: Whole = Field(1000, description="Number of scenarios.")
    stress_periods: tuple[tuple[Day, Day], ...] = Field((), max_length=20)

    @model_validator(mode="after")
    def _in_range(self) -> "MarginTerms":
        self.settings()
        return self

    def settings(self) -> MarginSettings:
        return MarginSettings(self.confidence, self.horizon, self.look_back, self.stress_periods)


class WantedValuation(MarginTerms):
    """The group to value, and the settings of its Initial Margin."""

    group: Code


def margin_terms(default: Default, group: str) -> MarginTerms:
    """The margin settings in use: the latest valuation's. So settings that failed never count."""
    valuations = default.valuations.filter(group__code=group)
    return MarginTerms(**valuations.values_list("settings", flat=True).last() or {})


def _asked(default: Default, group: str) -> QuerySet[Task]:
    """The valuations that an operator asked for, the latest first."""
    return default.tasks.filter(kind=Task.Kind.VALUE, input__group=group).exclude(started_by=None)


def _terms_of(task: Task) -> MarginTerms:
    return MarginTerms(**{name: value for name, value in task.input.items() if name != "group"})


def latest_terms(default: Default, group: str) -> MarginTerms:
    """What an edit starts from: the settings that are being tried, or else those in use."""
    last = _asked(default, group).exclude(state=Task.State.FAILED).first()
    trying = last and last.state == Task.State.RUNNING
    return _terms_of(last) if last and trying else margin_terms(default, group)


def start_valuation(by: Role, default: Default, wanted: WantedValuation, now: datetime) -> Task:
    by.require(OPERATOR)
    book.require_relevant(default, wanted.group)
    market_data.required(default.house)
    with held(default):
        return tasks.start(by, default, Task.Kind.VALUE, wanted, now)


def revalue(default: Default, group: str, now: datetime) -> None:
    batches = default.batches.filter(group__code=group)
    if not default.house.markets.exists():
        batches = batches.filter(kind=Batch.Kind.POSITIONS)
    if batches.exists():
        wanted = WantedValuation(**dict(margin_terms(default, group)), group=group)
        tasks.start(None, default, Task.Kind.VALUE, wanted, now)


def forget_value(default: Default, group: str, currency: str) -> None:
    """Stop carrying a currency at a value that counts trades which have left the book."""
    default.marks.get(group, {}).pop(currency, None)
    default.save(update_fields=["marks"])


def load_market(data: MarketData, earlier: MarketData | None, now: datetime) -> None:
    """Store market data, and value the running defaults on it. The caller holds the house."""
    market_data.store(data, earlier, now)
    _revalue_all(data.house, now)


def follow_index_event(house_id: str, now: datetime) -> None:
    """The job that values the running defaults after an index event has changed the market."""
    with change():
        _revalue_all(locked(House(id=int(house_id))), now)


def _revalue_all(house: House, now: datetime) -> None:
    for default in house.defaults.filter(finished_at=None):
        for group in default.opening.relevant:
            if book.batch_ids(default, group):
                revalue(default, group, now)


def latest_valuation(default: Default, group: str) -> Valuation | None:
    return default.valuations.filter(group__code=group).defer("values").last()


def _inputs(default: Default, group: str) -> dict[str, Any]:
    lots = book.batches_in(default, group).exclude(lot="").values_list("id", "lot")
    return {
        "marks_id": house_marks.latest_marks(default, group),
        "lots": list(map(list, lots)),
        "market_id": default.house.markets.values_list("id", flat=True).last(),
        "batch_ids": book.batch_ids(default, group),
        "settings": margin_terms(default, group).settings().as_json(),
    }


def _rests_on(valuation: Valuation | None, inputs: dict[str, Any]) -> bool:
    return valuation is not None and all(getattr(valuation, n) == v for n, v in inputs.items())


def is_current(default: Default, group: str) -> bool:
    return _rests_on(latest_valuation(default, group), _inputs(default, group))


def value(task: Task, progress: tasks.Progress) -> tasks.Store:
    default, group = task.default, task.input["group"]
    inputs, asked = _inputs(default, group), task.started_by_id is not None
    if asked:
        inputs["settings"] = _terms_of(task).settings().as_json()
    if _rests_on(latest_valuation(default, group), inputs):
        return lambda now: {}
    data = MarketData.objects.filter(id=inputs["market_id"]).first()
    appraiser = Appraiser(data, MarginSettings.from_json(inputs["settings"]))
    contents = house_marks.contents(inputs["batch_ids"], inputs["marks_id"])
    day = data.as_of if data else default.house.day_at(task.started_at)
    result, by_batch = value_batches(contents, dict(inputs["lots"]), appraiser, day, progress)
    if asked and data:
        _require_usable(appraiser.settings, data, result, latest_valuation(default, group))
    values = pack([row for batch, own in contents.items() for row in rows_of(own, by_batch[batch])])
    totals = {batch.id: total(own) for batch, own in by_batch.items()}

    def store(now: datetime) -> dict[str, Any]:
        today = _inputs(default, group)
        if asked and _asked(default, group).filter(id__gt=task.id, state=Task.State.DONE).exists():
            return {}  # Settings that were asked for later are in use already.
        if (
            not asked
            and inputs != today
            and (is_current(default, group) or inputs["settings"] != today["settings"])
        ):
            return {}  # A valuation of newer inputs has overtaken this one.
        default.valuations.create(
            group=group_named(default.house, group, "group"),
            result=result,
            values=values,
            valued_at=now,
            **inputs,
        )
        marks = Default.objects.get(id=default.id).marks
        marks[group] = {
            c: own.mid_market_value for c, own in result.currencies.items() if own.is_whole
        }
        Default.objects.filter(id=default.id).update(marks=marks)
        for batch_id, amount in totals.items():
            Batch.objects.filter(id=batch_id).update(value=amount)
        estates.schedule_update(default.member, now)
        if asked and not is_current(default, group):
            revalue(default, group, now)  # The book or the market has changed meanwhile.
        return {}

    return store


def _require_usable(
    settings: MarginSettings, data: MarketData, result: ValuationResult, last: Valuation | None
) -> None:
    """Refuse margin settings that later work could not use.

    A valuation can succeed with settings that would make the next hedge or sale fail.
    """
    for currency, risk in result.currencies.items():
        before = last.result.currencies.get(currency) if last else None
        had_margin = before and before.initial_margin is not None
        if had_margin and risk.initial_margin is None and not risk.house:
            cause = f"the history of {currency} is too short for {settings.horizon} days"
            raise Faults([("horizon", cause)])
    if result.currencies or not settings.stress_periods:
        return
    # No trade has tried them, so it is enough that one curve's history will do.
    market, cause = data.market(), "the market data has no curve"
    for name in {**market.curves, **market.quotes}:
        try:
            historical(Curves(market, data.as_of), [name], settings)
        except ValueError as error:
            cause = str(error)
        else:
            return
    raise Faults([("", cause)])
