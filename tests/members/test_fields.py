"""Typed JSON columns give typed values, and store the plain JSON that they always have."""

from decimal import Decimal

import pytest
from django.db import connection
from pydantic_core import PydanticSerializationError

from members.defaults.models import Default


def test_amounts_are_decimals_in_python_and_strings_in_the_column(world):
    Default.objects.update(marks={"IRS": {"JPY": Decimal("-1E+3")}})
    with connection.cursor() as cursor:
        cursor.execute("SELECT marks FROM defaults_default")
        assert cursor.fetchall() == [('{"IRS": {"JPY": "-1000"}}',)]
    assert Default.objects.get().marks == {"IRS": {"JPY": Decimal(-1000)}}
    assert Default.objects.values_list("marks__IRS", flat=True).get() == {"JPY": "-1000"}


def test_a_value_of_another_type_is_not_stored(world):
    with pytest.raises(PydanticSerializationError):
        Default.objects.update(marks={"IRS": ["100"]})


def test_a_restated_opening_is_what_is_read_next(world):
    default = Default.objects.get()
    default.restate(default.opening.model_copy(update={"name": "Restated"}))
    assert (default.opening.name, default.opening_json["name"]) == ("Restated", "Restated")
