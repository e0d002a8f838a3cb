"""The measures on a lot of 100,000 trades. BENCH_TRADES sets another size."""

import asyncio
import base64
import io
import multiprocessing
import os
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from functools import cache, cached_property

import httpx

from auctions.models import Auction
from benchmarks import first_release
from benchmarks.load import client, downloaders
from benchmarks.load.house import BusyHouse
from benchmarks.load.usage import Usage
from closeout.server import processes
from closeout_core.swaps.market_files import write_market
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.writers import trades_csv
from journal import clock
from journal.models import Job
from members.defaults import confidentiality, proposals

TRADES = int(os.environ.get("BENCH_TRADES", "100000"))


def _files(contents):
    return [
        {"name": name, "content": base64.b64encode(content).decode()}
        for name, content in contents.items()
    ]


class LargeLot:
    """A house of its own, whose operator takes a book in EUR to a proposed auction by the API."""

    def __init__(self, firms, port):
        self.house = house = BusyHouse(firms)
        today = house.default.opening.date
        self.as_of = today - timedelta(max(today.weekday() - 4, 0))
        self.market = sample_market(self.as_of, currencies=("EUR",))
        self.trades = sample_book(self.market, self.as_of, TRADES)
        token = house.stage.token(house.stage.operator)
        self.api = httpx.Client(
            base_url=f"http://localhost:{port}/api/v1/",
            headers={"Authorization": f"Bearer {token}"},
            trust_env=False,
            timeout=600,
        )
        book = _files({"book.csv": trades_csv(self.trades)})
        Job.objects.filter(done_at=None).update(done_at=clock.now())  # Other measures' leavings.
        with processes.own_celery():
            self._task("market/", {"files": _files({"market.zip": _zipped(self.market)})})
            with Usage() as self.usage:
                began = time.perf_counter()
                read = self._task("trades/", {"group": "IRS", "files": book})
                self.api.post(f"tasks/{read['id']}/acceptance/").raise_for_status()
                self._wait_for_tasks()
                assert house.default.valuations.exists()
                terms = {"code": "LOT", "group": "IRS", "currency": "EUR", "window_seconds": 3600}
                self.made = self._task("units/", terms)["output"]
                self.seconds = time.perf_counter() - began

    def propose_split(self, count):
        """The lots of about equal margin, the seconds that they took, and what was used."""
        body = {"group": "IRS", "currency": "EUR", "by": "margin", "count": count}
        with processes.own_celery():
            self._task("valuations/", {"group": "IRS"})  # Nothing is new, but the worker starts.
            with Usage() as usage:
                began = time.perf_counter()
                lots = self._task("splits/", body)["output"]["lots"]
                return lots, time.perf_counter() - began, usage

    @cached_property
    def baseline(self):
        return first_release.trades_value(self.trades, self.market, self.as_of)

    def _task(self, path, body):
        answer = self.api.post(f"defaults/{self.house.default.id}/{path}", json=body)
        assert answer.status_code == 202, answer.text
        self._wait_for_tasks()
        task = self.api.get(f"tasks/{answer.json()['id']}/").json()
        assert task["state"] == "done", task["faults"][:5]
        return task

    def _wait_for_tasks(self):
        """By the database, so that asking does not count as the server's work."""
        while self.house.default.tasks.filter(state="running").exists():
            time.sleep(0.1)

    def announce(self):
        proposals.approve(self.house.stage.approver, self.made["proposal"], clock.now())
        for trader in self.house.traders:
            confidentiality.acknowledge(trader, self.house.default, clock.now())
        return Auction.objects.get(id=self.made["auction"])


def _zipped(market):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in write_market(market).items():
            archive.writestr(name, content)
    return out.getvalue()


large_lot = cache(LargeLot)


def upload(house, port):
    lot = large_lot(len(house.tokens), port)
    print(f"Upload of {TRADES:,} trades to a lot ready to announce, with its files")
    _compare(lot.seconds, lot.usage, lot.baseline)


def split(house, port):
    """From the request until each lot has its value, DV01 and margin, and is ready to accept."""
    lot = large_lot(len(house.tokens), port)
    lots, seconds, usage = lot.propose_split(4)
    assert sum(each["trades"] for each in lots) == TRADES
    print(f"Proposing a split of {TRADES:,} trades into {len(lots)} lots of about equal margin")
    _compare(seconds, usage, lot.baseline)
    margins = [float(each["initial_margin"]) for each in lots]
    print(f"  the largest margin is {max(margins) / min(margins):.3f} times the smallest")


def _compare(seconds, usage, base):
    for unit, ours, theirs in (
        ("s", seconds, base.seconds),
        ("processor s", usage.processor_seconds, base.processor_seconds),
    ):
        print(f"  {ours:.1f} {unit}; trades value of 1.0.0 {theirs:.1f}; ratio {ours / theirs:.1f}")
    peaks = (f"{kind} {usage.peak_mb(kind):.0f}" for kind in ("web", "child", "worker"))
    print(f"  peak MB: {', '.join(peaks)}; trades value {base.peak_mb:.0f}")


def downloads(house, port):
    """Compressed, until every firm has all the files; then plain, until just after the close."""
    lot = large_lot(len(house.tokens), port)
    sale, tokens = lot.announce(), lot.house.tokens
    files = list(sale.documents.all())
    paths = [f"/api/v1/auctions/{sale.id}/files/{file.id}/" for file in files]
    print(f"{len(tokens)} firms bid in the last second while they download {TRADES:,} trades")
    print(f"  {len(files)} files of {sum(file.size for file in files) / 1e6:,.0f} MB in all")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as elsewhere:
        elsewhere.submit(downloaders.storm, port, [], [], "", 0, 0).result()
        for coding, lasting in (("gzip", 600), ("identity", 3)):
            closes_at, before = clock.now() + timedelta(seconds=4), sale.bids.count()
            Auction.objects.filter(id=sale.id).update(closes_at=closes_at)
            end, bids = closes_at.timestamp(), f"/api/v1/auctions/{sale.id}/bids/"
            with Usage() as usage:
                times = end - 3, end + lasting
                storm = elsewhere.submit(downloaders.storm, port, tokens, paths, coding, *times)
                answers = asyncio.run(client.burst(port, bids, tokens, end - 1.05, 1, coding))
                _report(coding, answers, sale.bids.count() - before, storm.result(), end)
            print(f"    peak of the web process {usage.peak_mb('web'):.0f} MB")


def _report(coding, answers, stored, fetched, end):
    refused, lost = sum(status != 201 for status, _ in answers), len(answers) - stored
    p99 = client.percentile([wait for _, wait in answers], 0.99)
    busy = sum(each.began <= end - 1 and each.ended >= end for each in fetched)
    size, took = sum(each.size for each in fetched), max(each.ended for each in fetched) - end + 3
    print(f"  {coding}: {refused} refused, {lost} not stored; p99 {p99:.2f} s")
    print(f"    {busy} downloading all that second; {size / 1e6:,.0f} MB sent in {took:.0f} s")
