"""`make chaos`: plays rounds of bidding under faults, and prints what the checker found."""

import asyncio
import json
import os
import secrets
import shutil
import signal
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import click

from chaos import checker, plan, rounds
from chaos.clients import Json
from chaos.instances import private_servers
from chaos.processes import Trouble
from chaos.site import running_site
from closeout.cli.output import print_table
from closeout.server import environment


class CannotGoOn(click.ClickException):
    """Ends the run with exit code 2, which is no verdict on the product."""

    exit_code = 2


def _run(faults: int, seed: int, firms: list[str], folder: Path) -> list[Json]:
    records = []
    # Nothing of a real installation's, such as its mail server, may be inherited.
    for name in [name for name in os.environ if name.startswith(("CLOSEOUT_", "SMTP_", "PG"))]:
        del os.environ[name]
    with private_servers() as servers:
        os.environ.update(servers.environment, CLOSEOUT_DATA=str(folder / "data"))
        os.environ["CLOSEOUT_LOG_LEVEL"] = "ERROR"
        environment.prepare()
        environment.migrate()
        with running_site(servers, folder) as site:
            for number, planned in enumerate(plan.rounds(faults, seed), 1):
                record, tokens = rounds.announce(site, firms)
                before = site.delivered_again
                asyncio.run(rounds.play(site, record, tokens, planned, Random(f"{seed} {number}")))
                record["delivered_again"] = site.delivered_again - before
                file = folder / f"round-{number}.json"
                file.write_text(json.dumps(record))
                record["findings"] = checker.check(record, site.logs())
                done = ", ".join(f"{f.kind} {f.target} at {f.at:+.1f} s" for f in planned)
                click.echo(f"Round {number}: {done}", err=True)
                for finding in record["findings"]:
                    click.echo(f"  VIOLATION {finding}", err=True)
                records.append(record)
    return records


def _totals(records: list[Json]) -> dict[str, float]:
    faults = [fault for record in records for fault in record["faults"]]
    auctions = [auction for record in records for auction in record["auctions"]]
    bids = [bid for auction in auctions for bid in auction["bids"]]
    taken = [bid for bid in bids if bid["status"] == 201]
    refused = Counter(bid["answer"].get("code") for bid in bids)
    waits = [a["decided"] - a["closes_at"] - plan.DRAIN_SECONDS for a in auctions if "decided" in a]
    return {
        "faults": len(faults),
        **Counter(sorted(f"faults of {fault['target'].split('-')[0]}" for fault in faults)),
        "tasks delivered again": sum(record["delivered_again"] for record in records),
        "auctions": len(auctions),
        "bids acknowledged": len(taken),
        "of them after a retry": sum(bool(bid["failures"]) for bid in taken),
        "of them with Redis down": sum(
            bid["status"] == 201 for record in records for bid in checker.without_redis(record)
        ),
        "bids refused as late": refused["closed"],
        "bids refused as missed by us": refused["missed"],
        "feed connections": sum(len(heard) for a in auctions for heard in a["feeds"].values()),
        "longest wait for a result, seconds": round(max(waits, default=0), 1),
        "violations": sum(len(record["findings"]) for record in records),
    }


@click.command()
@click.option("--faults", default=101, show_default=True, type=click.IntRange(1, 10_000))
@click.option("--seed", type=int, help="By default a new one, which is printed.")
@click.option("--firms", default=5, show_default=True, type=click.IntRange(1, 50))
@click.option("--json", "as_json", is_flag=True, help="Print the totals as JSON.")
@click.option(
    "--keep",
    type=click.Path(file_okay=False, path_type=Path),
    help="Leave the logs and the rounds' records in this new folder. A failed run keeps them.",
)
def main(faults: int, seed: int | None, firms: int, as_json: bool, keep: Path | None) -> None:
    """Harm an installation of its own while firms bid. Exits with 1 on any violation."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(2))  # So that its servers are stopped.
    seed = secrets.randbelow(10**6) if seed is None else seed
    try:
        if keep:
            keep.mkdir(parents=True)
    except OSError as error:
        raise CannotGoOn(f"--keep: {keep}: {error.strerror}") from None
    folder = (keep or Path(tempfile.mkdtemp(prefix="closeout-chaos-"))).resolve()
    click.echo(f"Seed {seed}. Logs are in {folder}", err=True)
    try:
        totals = _totals(_run(faults, seed, [f"F{n:02}" for n in range(firms)], folder))
    except Trouble as error:
        raise CannotGoOn(str(error)) from None
    if as_json:
        click.echo(json.dumps(totals))
    else:
        print_table(f"Seed {seed}", ["What", ">Count"], totals.items())
    if totals["violations"]:
        sys.exit(1)
    if not keep:
        shutil.rmtree(folder)


main(prog_name="python -m chaos")
