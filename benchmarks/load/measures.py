"""What `make bench` measures. Each function in `MEASURES` prints its own figures."""

import asyncio
import time

from benchmarks.load import client
from benchmarks.load.house import BusyHouse
from benchmarks.load.large_lot import downloads, split, upload
from benchmarks.load.long_journal import export

FIRMS, STOCK = 200, "/api/v1/stock/"


def bids_path(auction):
    return f"/api/v1/auctions/{auction.id}/bids/"


def warm_up(house, port):
    for path in (bids_path(house.sale()), STOCK):
        asyncio.run(client.sustained(port, path, house.tokens, 1))


def last_second(house, port):
    sale = house.sale(seconds=6)
    deadline = sale.closes_at.timestamp()
    ours = asyncio.run(client.burst(port, bids_path(sale), house.tokens, deadline - 1.05, 1))
    stock = asyncio.run(client.burst(port, STOCK, house.tokens, time.time() + 2, 1))
    refused, lost = sum(status != 201 for status, _ in ours), FIRMS - sale.bids.count()
    p99, stock_p99 = (client.percentile([wait for _, wait in run], 0.99) for run in (ours, stock))
    print(f"{FIRMS} firms in the last second: {refused} refused, {lost} not stored")
    print(f"  p99 {p99:.2f} s; stock view {stock_p99:.2f} s; ratio {p99 / stock_p99:.2f}")


def sustained(house, port):
    paths = (bids_path(house.sale()), STOCK)
    runs = [[asyncio.run(client.sustained(port, p, house.tokens, 4)) for p in paths] for _ in "123"]
    ours, stock = (sorted(rates)[1] for rates in zip(*runs, strict=True))
    print(f"Sustained: {ours:.0f} bids a second; stock view {stock:.0f}; ratio {ours / stock:.2f}")


def fan_out(house, port):
    sale, tokens = house.sale(), house.tokens * 5
    time.sleep(1)
    ours = asyncio.run(
        client.fan_out(port, f"/ws/auctions/{sale.id}/", f"/tell/{sale.id}/", tokens)
    )
    bare = asyncio.run(client.fan_out(port, "/bare/", "/tell/bare/", tokens))
    print(
        f"One event to 1,000 sockets: p99 {ours:.2f} s; bare {bare:.2f} s; ratio {ours / bare:.2f}"
    )


def close(house, port):
    times = "{:.2f} s to the committed result, {:.2f} s with what follows"
    for _ in range(3):
        print(f"Close of {FIRMS} firms x 100 lines: {times.format(*house.close(house.hedge(100)))}")
    own = BusyHouse(FIRMS, "units")  # Once it has sold its trades, it can hold no other auction.
    took = times.format(*own.close(own.sale_in_units(100)))
    print(f"Close of a DM Auction of 1,000 units, {FIRMS} firms x 100 lines: {took}")


def growth(house, port):
    """How the times of the close and the pages grow with the firms and the history.

    On houses of their own, so that the other measures leave no history in them.
    """
    columns = {}
    for size in (FIRMS // 10, FIRMS):
        small = BusyHouse(size)
        closed, running = small.hedge(3), small.hedge(3)
        columns[f"{size} firms"] = {"the close": small.close(closed)[1]} | small.page_times(
            running, closed
        )
    for _ in range(9):
        _, took = small.close(small.hedge(3))
    columns["10x history"] = {"the close": took} | small.page_times(running, closed)
    print(f"{'Milliseconds':<16}" + "".join(f"{name:>13}" for name in columns))
    for row in columns["10x history"]:
        print(f"{row:<16}" + "".join(f"{1000 * column[row]:>13.0f}" for column in columns.values()))


MEASURES = (last_second, sustained, fan_out, close, growth, upload, split, downloads, export)
