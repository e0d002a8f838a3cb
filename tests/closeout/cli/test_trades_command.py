import json
import subprocess
import sys
from math import exp

import pytest
from click.testing import CliRunner

from closeout.cli import main

BOOK = """\
internalTradeID,tradeType,currency,effectiveDate,terminationDate,payLegType,payLegSpread,\
payNotional,payPaymentPeriod,payDayCountMethod,rcvLegType,rcvNotional,rcvPaymentPeriod,\
rcvDayCountMethod
A,OIS,EUR,16/03/2026,15/03/2027,fixedLeg,1,1000000,12M,ACT/360,floatingLeg,1000000,12M,ACT/360
"""
CURVE = "date,1Y\n2026-03-12,2.5\n2026-03-13,2.1\n2026-03-16,2\n"


def worth(rate):
    """The trade above, which pays one day after its 364."""
    return 1e6 * (exp(rate * 364 / 365) - 1 - 0.01 * 364 / 360) * exp(-rate)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.csv").write_text(BOOK)
    (tmp_path / "market/curves").mkdir(parents=True)
    (tmp_path / "market/curves/EUR-ESTR.csv").write_text(CURVE)

    def invoke(command, *options):
        arguments = ["trades", command, "book.csv", "--as-of", "2026-03-16", *options]
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    return invoke


def test_value_gives_each_trade_and_each_currency(run):
    result = run("value", "--market", "market", "--horizon", "1", "--json")
    body = json.loads(result.stdout)
    assert body["trades"] == [{"id": "A", "currency": "EUR", "value": f"{worth(0.02):.2f}"}]
    euro = body["currencies"]["EUR"]
    assert euro["mid_market_value"] == f"{worth(0.02):.2f}"
    assert euro["dv01"] == f"{worth(0.0201) - worth(0.02):.2f}"
    assert euro["initial_margin"] == f"{worth(0.02) - worth(0.016):.2f}"
    assert "gives 2 of the 1,000 scenarios" in result.stderr


def test_cashflows_leave_blank_what_needs_a_curve(run):
    fixed, floating = json.loads(run("cashflows", "--json").stdout)["trades"][0]["legs"]
    assert (fixed["kind"], floating["kind"]) == ("fixed", "floating")
    expected = {"start": "2026-03-16", "end": "2027-03-15", "payment_date": "2027-03-16"}
    expected |= {"notional": "1000000.00", "rate_percent": "1", "amount": "-10111.11"}
    assert fixed["periods"][0].items() >= expected.items()
    blank = expected | {"rate_percent": None, "amount": None}
    assert floating["periods"][0].items() >= blank.items()


def test_check_gives_the_clause(run):
    assert json.loads(run("check", "--json").stdout) == {
        "trades": [{"id": "A", "eligible": True, "reasons": []}]
    }
    (late,) = json.loads(run("check", "--json", "--as-of", "2027-03-15").stdout)["trades"]
    assert not late["eligible"] and "2.1.5.1(5)" in [each["clause"] for each in late["reasons"]]


@pytest.mark.parametrize(
    ("command", "shown"),
    [("check", "1 of 1"), ("cashflows", "-10,111.11"), ("value", f"{worth(0.02):,.2f}")],
)
def test_without_json_there_are_tables(run, command, shown):
    assert shown in run(command, "--market", "market").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "the curve EUR-ESTR is missing: trade A (book.csv, row 2)"),
        (("--market", "nowhere"), "nowhere"),
        (("absent.csv",), "absent.csv"),
        (("--as-of", "16/03/2026"), "--as-of"),
        (("--as-of", "0001-01-01"), "outside the years"),
        (("--confidence", "high"), "not a number"),
        (("--confidence", "99.5"), "from 0.5 to below 1"),
        (("--market", "market", "--stress", "2008-09-01", "2009-01-01"), "no history covers"),
    ],
)
def test_bad_input_ends_with_status_two_and_no_result(run, options, message):
    result = run("value", "--json", *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_commands_load_without_django():
    probe = "import sys, closeout.cli.trades; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0


def test_settle_gives_each_trade_its_amounts_and_their_working(run, tmp_path):
    missing = run("settle", "--market", "market")
    assert missing.exit_code == 2 and "EUR-ESTR fixing for 2026-03-13" in missing.stderr
    (tmp_path / "market/fixings").mkdir()
    (tmp_path / "market/fixings/EUR-ESTR.csv").write_text("date,rate\n2026-03-13,1.8\n")
    (row,) = json.loads(run("settle", "--market", "market", "--json").stdout)["trades"]
    friday = round(worth(0.021) * exp(-0.021 * 3 / 365), 2)
    assert (row["id"], row["currency"]) == ("A", "EUR")
    assert row["variation"] == f"{round(worth(0.02), 2) - friday:.2f}"
    assert row["price_alignment"] == f"{-friday * 0.018 / 360:.2f}"
    assert row["working"]["previous_price"] == f"{friday:.2f}"
    shown = run("settle", "--market", "market", "--working").stdout
    assert "EUR-ESTR of 2026-03-13, 1.8 %, for 1/360" in shown


def test_settle_refuses_a_day_on_which_nothing_is_settled(run):
    result = run("settle", "--market", "market", "--as-of", "2026-03-15")
    assert result.exit_code == 2 and "2026-03-15 is not a Business Day for EUR" in result.stderr
