import json
from typing import Any

from django.db import models


class OrderedJsonField(models.Field[Any, Any]):
    """JSON kept as text. PostgreSQL's own type sorts keys, and a working's inputs have an order."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str, *_: Any) -> Any:
        return json.loads(value)

    def get_prep_value(self, value: Any) -> str:
        return json.dumps(value)
