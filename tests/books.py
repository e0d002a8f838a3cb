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


# One account of the defaulter's own, and one that is not known, and so is taken for a client's.
FUTURES = """account,id,instrument,quantity,currency,value,margin,product,expiry,desk
HOUSE,POS-1,Bund Mar 27,1003,EUR,100300,2006000,Bund,2027-03-08,Icarus rates
HOUSE,POS-2,Bobl Mar 27,-500,EUR,-25000,500000,Bobl,2027-03-08,Icarus rates
HOUSE,POS-3,Bund Jun 27,7,EUR,700,14000,Bund,2027-06-08,Icarus rates
PENSIONS,POS-4,Schatz Mar 27,200,EUR,4000,100000,Schatz,2027-03-08,Pensions
"""
OWN_FUTURES = FUTURES.rpartition("PENSIONS")[0]
VALUED = {"source": "Risk engine", "valued_at": "2026-12-14T06:00:00Z"}


def load_positions(world, table=FUTURES, **more):
    files = [upload("futures.csv", table.encode())]
    task = run_task(world, "positions/", {"group": "IRS", "files": files} | VALUED | more)
    assert task["faults"] == []
    world.operator.do(f"tasks/{task['id']}/acceptance/")
    world.wait(0)
    return task


def cut(world, by="whole", **more):
    """The lots of an accepted split."""
    task = run_task(world, "splits/", {"group": "IRS", "currency": "EUR", "by": by} | more)
    assert task["faults"] == []
    world.operator.do(f"tasks/{task['id']}/acceptance/")
    world.wait(0)
    return task["output"]["lots"]
