"""Model fields that hold money, so that no caller meets cents or raw JSON."""

from decimal import Decimal
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.db import models
from django.db.models.fields.json import KeyTransform
from pydantic import TypeAdapter

from closeout_core.money import EXACT, decimals, require_minor, written
from journal.refusals import Refusal

Held = TypeVar("Held")


class FundField(models.Field[Decimal, Decimal]):
    """An amount in the fund's currency. SQLite would keep only 15 digits of a decimal.

    So the database holds whole hundredths, and does so whatever the currency's minor unit is.
    """

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: Any) -> Decimal | None:
        if value is None:
            return None
        whole, hundredths = divmod(int(value), 100)
        return Decimal(value).scaleb(-2, EXACT) if hundredths or decimals() else Decimal(whole)

    def get_prep_value(self, value: Decimal | int | None) -> int | None:
        if value is None:
            return None
        hundredths = int(require_minor(Decimal(value)).scaleb(2, EXACT))
        if abs(hundredths) > models.BigIntegerField.MAX_BIGINT:
            raise Refusal("too_large", f"{written(Decimal(value))} is too large to be kept.")
        return hundredths


EuroField = FundField  # The name by which released migrations know it.


class TypedJsonField(models.JSONField[Held, Held], Generic[Held]):
    """A JSON column whose value in Python is of the type that it `holds`, which pydantic reads.

    Lookups such as `content__kind` work on the JSON, and migrations see a plain `JSONField`.
    """

    def __init__(self, holds: Any = Any, **options: Any) -> None:
        super().__init__(**options)
        self.holds = holds

    @cached_property
    def adapter(self) -> TypeAdapter[Held]:
        return TypeAdapter(self.holds)

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        stored = super().from_db_value(value, expression, connection)
        if stored is None or isinstance(expression, KeyTransform):
            return stored
        return self.adapter.validate_python(stored)

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        if not hasattr(value, "as_sql"):
            value = self.adapter.dump_python(value, mode="json", warnings="error")
        return super().get_db_prep_save(value, connection)

    def deconstruct(self) -> Any:
        name, _, arguments, options = super().deconstruct()
        return name, "django.db.models.JSONField", arguments, options
