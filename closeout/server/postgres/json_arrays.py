"""A quick way to send PostgreSQL a list of JSON values, as `bulk_create` does for a JSON column."""

from typing import Any

from psycopg.abc import Buffer
from psycopg.types.array import ListDumper
from psycopg.types.json import Jsonb


class JsonArrayDumper(ListDumper):
    """psycopg's dumper of lists, but for JSON without the regular expression that escapes it.

    That calls into Python for each quotation mark, which took a tenth of the time of a bid.
    """

    def dump(self, obj: list[Any]) -> Buffer | None:
        if not (obj and self.sub_dumper and all(isinstance(each, Jsonb) for each in obj)):
            return super().dump(obj)
        texts = (bytes(self.sub_dumper.dump(each) or b"") for each in obj)
        escaped = (text.replace(b"\\", b"\\\\").replace(b'"', b'\\"') for text in texts)
        return b'{"' + b'","'.join(escaped) + b'"}'
