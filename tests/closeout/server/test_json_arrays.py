"""Our dumper of JSON arrays, against psycopg's own reader and against the database."""

import json
from uuid import uuid4

import psycopg
from hypothesis import given
from hypothesis import strategies as st
from psycopg.adapt import AdaptersMap, PyFormat, Transformer
from psycopg.pq import Format
from psycopg.types.json import Jsonb

from closeout.server.postgres.json_arrays import JsonArrayDumper
from journal.models import Event

TEXTS = st.text("\\\"'{},%s NUL\n€")
VALUES = st.recursive(
    st.none() | st.integers() | TEXTS,
    lambda inner: st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=4,
)


@given(st.lists(VALUES, max_size=4))
def test_an_array_reads_back_as_it_was_written(values):
    adapters = AdaptersMap(psycopg.adapters)
    adapters.register_dumper(list, JsonArrayDumper)
    transformer, array = Transformer(adapters), [Jsonb(value) for value in values]
    written = transformer.get_dumper(array, PyFormat.TEXT).dump(array)
    texts = transformer.get_loader(adapters.types["text"].array_oid, Format.TEXT).load(written)
    assert [json.loads(text) for text in texts] == values


def test_rows_that_are_created_together_keep_their_json(db):
    messages = [{'"}': "\\", "','": ['\\"', "NULL", None]}, {}, {"€ %s": "\n"}]
    Event.objects.bulk_create(
        Event(stream=uuid4(), audience="house", seq=1, message=message) for message in messages
    )
    assert list(Event.objects.order_by("id").values_list("message", flat=True)) == messages
