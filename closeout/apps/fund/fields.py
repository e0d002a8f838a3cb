"""The column in which a result or a working is kept."""

import json
from functools import cached_property
from typing import Any, Generic

from django.db import models
from pydantic import TypeAdapter

from members.fields import Held


class OrderedJsonField(models.Field[Held, Held], Generic[Held]):
    """A value of the type that it `holds`, kept as JSON in a text column.

    PostgreSQL's own JSON type sorts keys, and a working's inputs have an order.
    """

    def __init__(self, holds: Any = Any, **options: Any) -> None:
        super().__init__(**options)
        self.holds = holds

    @cached_property
    def adapter(self) -> TypeAdapter[Held]:
        return TypeAdapter(self.holds)

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str, *_: Any) -> Held:
        return self.adapter.validate_python(json.loads(value))

    def get_prep_value(self, value: Held) -> str:
        return json.dumps(self.adapter.dump_python(value, mode="json", warnings="error"))
