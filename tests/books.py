"""A small generated book and its market, uploaded as an operator would."""

import base64
import io
import zipfile
from datetime import date
from functools import cache

from closeout_core.swaps.market_files import write_market
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.writers import trades_csv

TODAY = date(2026, 12, 14)


def upload(name, content):
    return {"name": name, "content": base64.b64encode(content).decode()}


@cache
def market(currency="EUR", seed=0):
    return sample_market(TODAY, seed, currencies=(currency,))


@cache
def trades(currency="EUR"):
    book = sample_book(market(currency), TODAY, size=25)
    return [trade._replace(id=f"ICARUS-CLIENT-{n}") for n, trade in enumerate(book)]


@cache
def market_zip(currency="EUR", seed=0):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in write_market(market(currency, seed)).items():
            archive.writestr(name, data)
    return content.getvalue()


def run_task(world, path, body):
    started = world.operator.do(world.default + path, body)
    world.wait(0)
    return world.operator.get(f"tasks/{started['id']}/")


def load_market(world, currency="EUR", seed=0):
    task = run_task(world, "market/", {"files": [upload("market.zip", market_zip(currency, seed))]})
    assert task["faults"] == []


def load_book(world, currency="EUR", *, with_market=True):
    if with_market:
        load_market(world, currency)
    files = [upload("book.csv", trades_csv(trades(currency)))]
    task = run_task(world, "trades/", {"group": "IRS", "files": files})
    world.operator.do(f"tasks/{task['id']}/acceptance/")
    world.wait(0)
    return task
