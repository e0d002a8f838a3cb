"""How the memory of an export, and of its check, grows. BENCH_ENTRIES sets another length."""

import os
import subprocess
import tempfile
import time

import httpx

from benchmarks.first_release import cost_of
from benchmarks.load.house import BusyHouse
from benchmarks.load.usage import Usage
from journal import chain, clock
from journal.locks import change

ENTRIES = int(os.environ.get("BENCH_ENTRIES", "500000"))


def export(house, port):
    """On a house of its own, whose firms keep downloading from an auction that has closed."""
    own = BusyHouse(20)
    own.close(auction := own.hedge(3))
    token = own.stage.token(own.stage.operator)
    print("  entries  export s  web MB  child MB  verify s  verify MB")
    for entries in (ENTRIES // 10, ENTRIES):
        while (wanted := entries - chain.tip(own.default.house_id)[0]) > 0:
            with change():
                for _ in range(min(wanted, 5000)):
                    detail = {"file": "trades.csv", "member": own.codes[0]}
                    auction.log(clock.now(), own.traders[0], "file.downloaded", **detail)
        with tempfile.NamedTemporaryFile() as file:
            with Usage() as usage:
                took = _download(port, token, file)
            checking = cost_of(["verify", file.name], stderr=subprocess.DEVNULL)
        made = f"{took:9.1f} {usage.peak_mb('web'):7.0f} {usage.peak_mb('child'):9.0f}"
        print(f"{entries:9,} {made} {checking.seconds:9.1f} {checking.peak_mb:10.0f}")


def _download(port, token, file):
    url, began = f"http://localhost:{port}/api/v1/journal/export/", time.perf_counter()
    headers = {"Authorization": f"Bearer {token}"}
    with httpx.stream("GET", url, headers=headers, trust_env=False, timeout=900) as answer:
        file.writelines(answer.raise_for_status().iter_bytes())
    file.flush()
    return time.perf_counter() - began
