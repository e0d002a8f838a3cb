"""`closeout calculate` on 200 members, 10 groups and 50 auctions, beyond the start-up time."""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

GROUPS = [f"G{n}" for n in range(10)]
FIRMS = [f"M{n:03}" for n in range(1, 200)]
TINY = Path(__file__).parents[1] / "examples/small-default.yaml"


def large_case(rng):
    """A case in which every firm is in every auction, and the loss reaches the last paragraph."""

    def euros(millions):
        return f"{rng.randrange(millions * 10**6)}.{rng.randrange(100):02}"

    def line():
        price = rng.randrange(200_000, 300_000)
        ask = price + rng.randrange(50_000)
        return {"units": rng.randint(1, 3), "price_a": str(price), "price_b": str(-ask)}

    def terms(kind, group, currency):
        return {"id": f"{kind}-{group}-{currency}", "group": group, "currency": currency}

    return {
        "format": "closeout-case/1",
        "name": "Benchmark",
        "date": "2026-12-14",
        "defaulter": "M000",
        "fx": {"USD": "1.0875", "GBP": "0.8412"},
        "ccp": {"dedicated_amount": "143000000", "ssitg": "57000000"},
        "groups": {
            group: {"total_margin": euros(30_000), "other_costs": f"{n * 5}000000000"}
            for n, group in enumerate(GROUPS)
        },
        "members": {m: {"requirements": {g: euros(90) for g in GROUPS}} for m in ["M000", *FIRMS]},
        "hedging_auctions": [
            terms("H", group, currency)
            | {"units": 400, "minimum_units": 4, "max_spread": "40000", "hedge_side": "A"}
            | {"invited": FIRMS}
            | {"bids": [{"member": m, "lines": [line(), line(), line()]} for m in FIRMS]}
            for group in GROUPS
            for currency in ("EUR", "USD")
        ],
        "dm_auctions": [
            terms("D", group, currency)
            | {"mid_market_value": "90000000", "initial_margin": "70000000", "mandatory": FIRMS}
            | {"bids": [{"member": m, "price": euros(90)} for m in FIRMS if rng.random() < 0.98]}
            for group in GROUPS
            for currency in ("EUR", "USD", "GBP")
        ],
        "further_contributions": "full",
        "recovered": "50000000000",
    }


def best_of_five(path):
    command = [sys.executable, "-m", "closeout", "calculate", "--json", str(path)]
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder, "large.json")
        large.write_text(json.dumps(large_case(random.Random(1))))
        start_up, whole = best_of_five(TINY), best_of_five(large)
    print(f"start-up (five members)  {start_up:.2f} s")
    print(f"200 x 10 x 50            {whole:.2f} s, {whole / start_up:.1f} times start-up")
    print(f"beyond start-up          {whole - start_up:.2f} s (aim: under 1 s)")
