import json
from datetime import date
from decimal import Decimal

import jsonschema
import pytest
import yaml
from click.testing import CliRunner

from closeout.cli import main
from closeout_core.rulebook.house.commented_file import write_rules
from closeout_core.rulebook.house.plain_words import differences
from closeout_core.rulebook.house.rules import HouseRules, built_in
from closeout_core.rulebook.house.rules_file import read_rules
from closeout_core.values import Faults
from tests.own_rules import EXAMPLE, rules_text

EUREX = built_in(date(2026, 12, 14))


def read(text):
    return read_rules(text.encode()).rules


def refused(text):
    with pytest.raises(Faults) as caught:
        read(text)
    return caught.value.lines()


def line_of(text, start):
    return next(n for n, line in enumerate(text.splitlines(), 1) if line.strip().startswith(start))


def test_the_example_reads_as_it_is_written():
    rules = read(rules_text())
    assert (rules.currency, rules.first_day, rules.ssitg_before) == ("GBP", date(2026, 12, 1), 8)
    assert (rules.parameters.penalty_cap, rules.parameters.junior_beyond) == (
        500_000,
        Decimal("1.5"),
    )
    assert (rules.periods.release_days, rules.clauses["penalty"]) == (60, "R11.6")


def test_the_example_and_what_is_written_meet_the_published_schema():
    schema = json.loads(CliRunner().invoke(main, ["schema", "rules"]).output)
    for text in (rules_text(), write_rules(EUREX)):
        jsonschema.validate(yaml.safe_load(text), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(rules_text() + "  penalti: R1\n"), schema)


@pytest.mark.parametrize(
    "changed", [{}, {"name": """'No: "yes" # é'""", "threshold": "4.10", "currency": "JPY"}]
)
def test_what_is_written_reads_back_the_same(changed):
    rules = read(rules_text(**changed))
    assert read(write_rules(rules)) == rules == read(rules.model_dump_json())


def test_the_built_in_rules_are_known_again_in_a_file():
    assert read(write_rules(EUREX)).is_built_in
    assert not read(write_rules(EUREX).replace('"5000000.00"', '"5000000.01"')).is_built_in


@pytest.mark.parametrize(
    ("changed", "at", "cause"),
    [
        ({"junior_beyond": "0.25"}, "junior_beyond", "below `sufficient_within`, 0.5"),
        ({"comment_business_days": 21}, "comment_business_days", "lasts only 20"),
        ({"capped_business_days": 47}, "capped_business_days", "can never fit"),
        ({"also_closed": '["2026-12-24"]\n  also_open: [2026-12-24]'}, "also_open", "closed too"),
        ({"currency": "JPY", "penalty_cap": "0.5"}, "penalty_cap", "JPY amounts have no decimals"),
        ({"currency": "GPB"}, "currency", "there is no currency GPB"),
        ({"currency": "KWD"}, "currency", "KWD has 3 decimals"),
        ({"holidays_of": "[London]"}, "holidays_of", 'the holidays of "London" are not known'),
        ({"holidays_of": "[GB-XXX]"}, "holidays_of", 'the holidays of "GB-XXX" are not known'),
        ({"ssitg_before": 5}, "ssitg_before", "4, 6, 8, 12 or 14"),
        ({"penalty_cap": "500,000"}, "penalty_cap", "can be read in two ways"),
        ({"penalty_cap": "-1"}, "penalty_cap", "negative"),
        ({"first_day": "01/02/2027"}, "first_day", "01/02/2027"),
        ({"release_days": "60\n  relase_days: 1"}, "relase_days", "did you mean release_days?"),
        ({"penalty": "R1\n  penalti: R2"}, "penalti", "unknown key: did you mean penalty?"),
        ({"currency": "GBP\npenalty_cap: 1"}, "penalty_cap: 1", "it belongs under parameters"),
        ({"currency": "GBP\ncurrency: USD"}, "currency: USD", "repeated key"),
        ({"look_back_months": "6: 7"}, "look_back_months", "valid YAML"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_cause(changed, at, cause):
    text = rules_text(**changed)
    [fault] = refused(text)
    assert fault.startswith(f"line {line_of(text, at)},") and cause in fault


def test_what_is_missing_is_placed_at_its_section_and_all_faults_come_in_order():
    text = rules_text(currency="XXX").replace("  release_days", "  # release_days")
    assert [fault.partition(":")[0] for fault in refused(text)] == [
        f"line {line_of(text, 'currency')}, currency",
        f"line {line_of(text, 'periods')}, periods.release_days",
    ]


@pytest.mark.parametrize(
    "text", ["", "# Nothing", "- a", "just words", "a: &a [*a]", "x" * 200_000]
)
def test_what_is_no_rules_file_is_refused(text):
    assert refused(text)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("  ", "\xa0\xa0").encode(),
        lambda text: text.replace('"', "").replace("GBP", "gbp").replace("GBLO", "gblo").encode(),
        lambda text: text.replace('"0.5"', '"0,50"').replace('"1000000"', "1m").encode(),
        lambda text: text.replace("periods:", "Periods:").replace("true", "Yes").encode(),
    ],
)
def test_a_file_as_people_save_it_has_the_same_fingerprint(saved):
    assert read_rules(saved(rules_text())).rules.fingerprint == read(rules_text()).fingerprint


OTHERWISE = {
    "name": "Other",
    "currency": "USD",
    "holidays_of": "[SG]",
    "also_closed": "[]",
    "addressee": "Desk 1",
    "threshold_floor": 0,
    "sufficient_within": 1,
    "junior_beyond": 2,
    "penalty_per_percent": 1,
    "penalty_cap": 1,
    "liability_cap_multiple": 3,
    "further_dedicated_cap": 1,
    "dm_winners_senior": "false",
    "reserve_prices": "false",
    "capped_business_days": 5,
    "capped_months": 3,
    "shortfall_business_days": 0,
    "demand_business_days": 1,
    "release_days": 0,
    "notice_business_days": 30,
    "comment_business_days": 1,
    "ssitg_before": "",
    "look_back_months": 1,
    "loss": "R1",
}


def test_every_change_is_told_in_words_and_changes_the_fingerprint():
    rules = read(rules_text())
    sections = [HouseRules.model_fields[name].annotation for name in ("parameters", "periods")]
    assert {name for each in sections for name in each.model_fields} <= OTHERWISE.keys()
    for key, value in OTHERWISE.items():
        other = read(rules_text(**{key: value}))
        assert differences(rules, other) and other.fingerprint != rules.fingerprint, key
    assert differences(rules, read(rules_text(first_day="2030-01-01"))) == []


def test_the_command_checks_a_file_without_a_database(tmp_path):
    good = CliRunner().invoke(main, ["rules", str(EXAMPLE), "--json"])
    assert json.loads(good.output)["currency"] == "GBP"
    (path := tmp_path / "rules.yaml").write_text(rules_text(ssitg_before=5))
    bad = CliRunner().invoke(main, ["rules", str(path)])
    assert bad.exit_code == 2
    assert f"rules.yaml: line {line_of(rules_text(), 'ssitg_before')}, ssitg_before" in bad.output
