from decimal import Decimal
from typing import Any

from django.db import models

from closeout_core.money import from_minor, require_minor, to_minor


class EuroField(models.Field[Decimal, Decimal]):
    """A Decimal in Python and whole cents in the database: SQLite would keep 15 digits of it."""

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: Any) -> Decimal | None:
        return None if value is None else from_minor(value)

    def get_prep_value(self, value: Decimal | int | None) -> int | None:
        return None if value is None else to_minor(require_minor(Decimal(value)))
