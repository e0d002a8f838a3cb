import json
from decimal import Decimal

import jsonschema
import pytest

from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.case_file import read_case, write_case
from closeout_core.rulebook.result import Result
from tests.results import CASES, LOT_CASES, OWN_RULES_CASES, assert_same_result
from tests.shared import needs_shared

EVERY = [*CASES, *LOT_CASES, *OWN_RULES_CASES]
pytestmark = [needs_shared, pytest.mark.parametrize("path", EVERY, ids=lambda path: path.stem)]


def expected(path):
    return json.loads(path.with_suffix(".result.json").read_text())


def test_a_case_gives_its_result_and_adds_up_to_the_cent(path):
    result = json.loads(calculate(read_case(path.read_bytes())).as_json())
    assert_same_result(result, expected(path))
    for group, loss in result["losses"].items():
        paid = sum(Decimal(row["amount"]) for row in result["waterfall"] if row["group"] == group)
        assert paid + Decimal(result["uncovered"][group]) == Decimal(loss)


def test_a_case_reads_back_as_it_was_written(path):
    case = read_case(path.read_bytes())
    assert read_case(write_case(case).encode()) == case


def test_a_case_and_its_result_fit_the_published_schemas(path):
    case_schema = jsonschema.Draft202012Validator(Case.model_json_schema())
    result_schema = jsonschema.Draft202012Validator(Result.model_json_schema())
    assert list(case_schema.iter_errors(json.loads(path.read_text()))) == []
    assert list(result_schema.iter_errors(expected(path))) == []
