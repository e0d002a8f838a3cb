"""`closeout trades value` from file to margin, against repricing QuantLib's swaps in a loop.

python -m benchmarks.valuation [TRADES ...]
"""

import json
import subprocess
import sys
import tempfile
import time
from datetime import date
from operator import itemgetter
from pathlib import Path

from closeout_core.swaps.market_files import write_market
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.trade import Product
from closeout_core.swaps.writers import trades_csv
from tests.closeout_core.swaps.reference import Reference

AS_OF = date(2026, 3, 16)
SCENARIOS, HORIZON = 1000, 5
SAMPLE_TRADES, SAMPLE_SCENARIOS = 1000, 20
RUNS = 3
# A child's peak memory starts from its parent's, so a small go-between starts the command.
MEASURED = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, "-m", "closeout", *sys.argv[1:]], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


def run_command(folder, name="value"):
    """Seconds, processor seconds, peak megabytes, and the result."""
    arguments = ["trades", name, "book.csv", "--market", ".", "--as-of", str(AS_OF), "--json"]
    command = [sys.executable, "-c", MEASURED, *arguments]
    printed = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
    result, figures = printed.stdout.splitlines()
    return *map(float, figures.split()), json.loads(result)


def reprice(book, market):
    """Processor seconds a trade and scenario, once the swaps are built; and today's values."""
    with Reference(market, AS_OF) as reference:
        swaps = [reference.instrument(trade) for trade in book]
        values = [swap.NPV() for swap in swaps]
        spent = 0
        for back in range(1, SAMPLE_SCENARIOS + 1):
            reference.move(lambda curve, n=back: curve.rates[-n] - curve.rates[-n - HORIZON])
            start = time.process_time()
            for swap in swaps:
                swap.NPV()
            spent += time.process_time() - start
    return spent / (len(swaps) * SAMPLE_SCENARIOS), values


def widest_gap(book, result, values, zero_coupon):
    """The largest difference between our value and QuantLib's, in basis points of notional."""
    return max(
        1e4 * abs(float(ours["value"]) - theirs) / float(trade.legs[0].notional)
        for trade, ours, theirs in zip(book, result["trades"], values, strict=False)
        if (trade.product is Product.ZC) == zero_coupon
    )


def main(sizes):
    market = sample_market(AS_OF)
    book = sample_book(market, AS_OF, max(sizes))
    print("   trades  seconds  processor  peak MB  QuantLib µs  QuantLib s  times faster")
    with tempfile.TemporaryDirectory() as folder:
        for name, content in write_market(market).items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_bytes(content)
        for size in sizes:
            Path(folder, "book.csv").write_bytes(trades_csv(book[:size]))
            # In turns, and the best of each, so that a busy machine favours neither.
            runs = [
                (run_command(folder), reprice(book[:SAMPLE_TRADES], market)) for _ in range(RUNS)
            ]
            seconds, processor, peak, result = min((ours for ours, _ in runs), key=itemgetter(0))
            each, values = min(theirs for _, theirs in runs)
            for risk in result["currencies"].values():
                assert risk["margin"]["look_back"]["scenarios"] == SCENARIOS
            loop = each * size * SCENARIOS
            ours = f"{size:9,} {seconds:8.2f} {processor:10.2f} {peak:8.0f}"
            print(f"{ours} {1e6 * each:12.1f} {loop:11,.0f} {loop / seconds:13,.0f}")
        settling = run_command(folder, "settle")[0]
        print(f"trades settle: {settling:.2f} s, {settling / seconds:.1f} times trades value")
    gaps = [widest_gap(book, result, values, zero_coupon) for zero_coupon in (False, True)]
    print("widest gap in value: {:.5f} bp; on zero coupon swaps {:.5f} bp".format(*gaps))


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [10_000, 100_000])
