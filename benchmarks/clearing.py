"""Novation into a large account, and the daily run against `closeout trades value`.

python -m benchmarks.clearing [TRADES]

It uses a database of its own in a temporary folder, or the empty one that DATABASE_URL names.
"""

import dataclasses
import json
import os
import sys
import tempfile
import time
from datetime import UTC, date, datetime
from decimal import Decimal
from math import ceil
from pathlib import Path

import time_machine

from benchmarks.valuation import AS_OF, run_command
from closeout.server import environment
from closeout_core.swaps.market import History
from closeout_core.swaps.market_files import write_market
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.writers import trades_csv, trades_fpml

DAY_BEFORE = date(2026, 3, 13)
MEMBERS, NOVATIONS = 10, 300
CURRENCIES = ("EUR", "USD", "GBP", "CHF")


def morning(day):
    return datetime(day.year, day.month, day.day, 9, tzinfo=UTC)


def without_last_day(market):
    curves = {n: History(c.dates[:-1], c.tenors, c.rates[:-1]) for n, c in market.curves.items()}
    return dataclasses.replace(market, curves=curves)


class Bench:
    """A drill house in which M0 holds every trade, and the other members share the other sides."""

    def __init__(self, trades, now):
        from closeout.apps.clearing.book import accounts
        from closeout.drills.drill_house import DrillHouse
        from closeout_core.rulebook.case import Case

        codes = [f"M{number}" for number in range(MEMBERS)]
        case = {
            "format": "closeout-case/1",
            "name": "Benchmark",
            "date": AS_OF,
            "defaulter": "M0",
            "fx": dict.fromkeys(CURRENCIES[1:], "1"),
            "ccp": {"dedicated_amount": "0", "ssitg": "0"},
            "groups": {"IRS": {"total_margin": "1"}},
            "members": {code: {"requirements": {"IRS": "1"}} for code in codes},
        }
        stage = DrillHouse(Case.model_validate(case), "Benchmark", now)
        self.operator, self.house, self.books = stage.operator, stage.operator.house, []
        self.token = stage.token(stage.cast("source", "source"))
        for code in codes:
            wanted = accounts.NewBook(member=code, code="OWN", kind="own", group="IRS")
            self.books.append(accounts.open_book(self.operator, wanted, now).id)
        self.house.books.update(collateral=Decimal(10**13))
        self._fill(trades, now)

    def _fill(self, trades, now):
        """Put the trades straight into the book: novating each would only make the run long."""
        from closeout.apps.clearing.book.plans import Opening, Plan
        from closeout.apps.clearing.instructions import lifecycle, processing
        from journal.locks import change

        with change():
            given = lifecycle.give(self.house, None, "backload", "The book", {}, now)
        opens = [Opening(self.books[0], trade, trade.id) for trade in trades]
        others = self.books[1:]
        opens += [
            Opening(others[n % len(others)], t.opposite(), t.id) for n, t in enumerate(trades)
        ]
        processing.book(self.house, [Plan(given, opens=opens)], DAY_BEFORE, now)

    def run(self, market, day):
        """The seconds and processor seconds of a daily run, with no margin known beforehand."""
        from closeout.apps.clearing.market import market_data
        from closeout.apps.clearing.settlement import runs
        from journal.locks import change

        data, now = market_data.prepared(self.house, market), morning(day)
        with change():
            market_data.store(data, market_data.latest(self.house), now)
        start, worked = time.perf_counter(), time.process_time()
        run = runs.start(self.operator, runs.RunDay(day=day), now)
        runs.perform(str(run.id), now)
        seconds = time.perf_counter() - start, time.process_time() - worked
        run.refresh_from_db()
        assert run.state == "done", run.faults
        assert sum(payment.minor for payment in run.payments.all()) == 0
        return seconds

    def novate(self, trades):
        """Seconds for each request, from its FpML to its answer."""
        from django.test import Client

        client, seconds = Client(headers={"Authorization": f"Bearer {self.token}"}), []
        parties = {"HOLDER": {"member": "M0"}, "CCP": {"member": "M1"}}
        for trade in trades:
            body = json.dumps({"fpml": trades_fpml([trade]).decode(), "parties": parties})
            start = time.perf_counter()
            answer = client.post(
                "/api/v1/clearing/trades/", body, "application/json", SERVER_NAME="localhost"
            )
            seconds.append(time.perf_counter() - start)
            assert answer.json()["results"][0]["state"] == "accepted", answer.json()
        return sorted(seconds)


def baseline(folder, market, trades):
    for name, content in {**write_market(market), "book.csv": trades_csv(trades)}.items():
        Path(folder, name).parent.mkdir(exist_ok=True)
        Path(folder, name).write_bytes(content)
    return min(run_command(folder)[:2] for _ in range(2))


def main(size, folder):
    os.environ["CLOSEOUT_DATA"] = folder
    environment.prepare()
    from django.core.management import call_command

    from closeout.drills.drill_house import refuse_real_database

    refuse_real_database()
    call_command("migrate", verbosity=0)
    market = sample_market(AS_OF, currencies=CURRENCIES)
    trades = sample_book(market, AS_OF, size)
    fresh = [
        trade._replace(id=f"N{number}", trade_date=AS_OF)
        for number, trade in enumerate(sample_book(market, AS_OF, 2 * NOVATIONS, seed=1))
        if trade.legs[0].termination.year > AS_OF.year
    ][:NOVATIONS]
    bench = Bench(trades, morning(DAY_BEFORE))
    bench.run(without_last_day(market), DAY_BEFORE)
    daily = bench.run(market, AS_OF)
    valuing = baseline(folder, market, trades)
    print(f"{size:,} trades, {2 * size:,} positions in {MEMBERS} accounts")
    for clock, ours, base in zip(("elapsed", "processor"), daily, valuing, strict=True):
        print(f"{clock}: trades value {base:.1f} s, daily run {ours:.1f} s, {ours / base:.1f} x")
    with time_machine.travel(morning(AS_OF)):
        seconds = bench.novate(fresh)
    median, p99 = (seconds[ceil(share * len(seconds)) - 1] for share in (0.5, 0.99))
    worst = seconds[-1]
    print(f"{len(seconds)} novations: median {median:.3f} s, p99 {p99:.3f} s, worst {worst:.3f} s")
    print(f"p99 is 1/{valuing[0] / p99:.0f} of trades value on the account")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(int(sys.argv[1]) if sys.argv[1:] else 100_000, temporary)
