"""A house's rules, whole: what a rules file states, and Eurex's, which are built in."""

import hashlib
import json
from contextlib import nullcontext
from datetime import date
from functools import lru_cache
from typing import Any, Literal, Self

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    field_validator,
    model_validator,
)

from closeout_core.money import decimals, fund_in
from closeout_core.rulebook import parameters
from closeout_core.rulebook.house.business_days import TARGET_DAYS
from closeout_core.rulebook.house.clauses import EUREX_NUMBERS
from closeout_core.rulebook.house.rulebook import Periods, Rulebook, Supervisor
from closeout_core.rulebook.parameters import Parameters
from closeout_core.values import Currency, Frozen

BAFIN = "Bundesanstalt für Finanzdienstleistungsaufsicht (BaFin)"


def _kept_exactly(code: str) -> str:
    import iso4217  # It parses its table on import.

    known = {each.code: each.exponent for each in iso4217.Currency if each.exponent is not None}
    if code not in known:
        raise ValueError(f"there is no currency {code}: use its ISO 4217 code, such as GBP")
    if decimals(code) and known[code] != decimals(code):
        raise ValueError(
            f"{code} has {known[code]} decimals, and a fund can be kept only in JPY or in a "
            "currency with two"
        )
    return code


class HouseRules(Rulebook):
    """A clearing house's own default rules: the rules file, `closeout-rules/1`."""

    format: Literal["closeout-rules/1"] = Field(description="The version of this file's format.")
    currency: Currency = Field(
        description="Of the fund, and of every amount here. It is fixed by the first posting."
    )
    parameters: Parameters

    _can_be_kept = field_validator("currency")(_kept_exactly)

    @model_validator(mode="wrap")
    @classmethod
    def _in_its_currency(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        currency = data.get("currency") if isinstance(data, dict) else None
        with fund_in(currency) if isinstance(currency, str) else nullcontext():
            return read(data)

    @classmethod
    def of(cls, rulebook: Rulebook, currency: str, figures: Parameters) -> "HouseRules":
        """Put together from parts that have been checked."""
        parts: dict[str, Any] = dict(rulebook) | {"currency": currency, "parameters": figures}
        parts["format"] = "closeout-rules/1"
        return cls.model_construct(**parts)

    @property
    def is_built_in(self) -> bool:
        return self == built_in(self.first_day)

    @property
    def rulebook(self) -> Rulebook | None:
        """The part that a case carries beside its currency and parameters. Eurex's need none."""
        own = {name: getattr(self, name) for name in Rulebook.model_fields}
        eurex = built_in(self.first_day)
        return None if all(getattr(eurex, name) == own[name] for name in own) else Rulebook(**own)

    @property
    def fingerprint(self) -> str:
        """Twelve digits of a hash of all that they say, however the file was laid out."""
        text = json.dumps(_values(self), sort_keys=True, default=_canonical)
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    @property
    def identity(self) -> str:
        return f"{self.name}, of {self.first_day:%d %b %Y} ({self.fingerprint})"


def _values(model: Frozen) -> dict[str, Any]:
    return model.model_dump(exclude_defaults=True)


def _canonical(value: Any) -> str:
    """A number as its ratio, so that 0.5 and 0.50 are the same."""
    return str(value.as_integer_ratio() if hasattr(value, "as_integer_ratio") else value)


@lru_cache(maxsize=64)
def built_in(day: date) -> HouseRules:
    """Eurex's rules on a day. A drill may be set before the earliest known, and then has those."""
    day = max(day, parameters.EARLIEST)
    dated = (*parameters.HISTORY, *parameters.PERIODS)
    rulebook = Rulebook.model_construct(
        name="Eurex Clearing's FCM Default Rules",
        first_day=max(each.since for each in dated if each.since <= day),
        calendar=TARGET_DAYS,
        supervisor=Supervisor(name="BaFin", addressee=BAFIN),
        periods=Periods(
            **dict(parameters.periods_on(day)), notice_business_days=15, comment_business_days=10
        ),
        look_back_months=3,
        clauses=EUREX_NUMBERS,
    )
    with fund_in("EUR"):
        return HouseRules.of(rulebook, "EUR", parameters.in_force(day))
