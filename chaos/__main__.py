"""`make chaos`: plays rounds of bidding under faults, and prints what the checker found."""

import asyncio
import json
import secrets
import shutil
import signal
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path
from random import Random

import click
import httpx

from chaos import checker, disks, plan
from chaos.clients import Json
from chaos.clocks import faketime
from chaos.plan import Fault
from chaos.processes import Trouble
from chaos.rounds import REMEDIES, Round
from chaos.site import running_site
from chaos.stage import announce
from chaos.totals import totals
from closeout.cli.output import print_table


class CannotGoOn(click.ClickException):
    """Ends the run with exit code 2, which is no verdict on the product."""

    exit_code = 2


def _left_out() -> dict[str, str]:
    """The kinds of fault that this user cannot make on this machine, and why."""
    causes = {}
    if not disks.can_mount():
        causes["full-disk"] = "it needs the right to mount a file system"
    if not faketime():
        causes["database-step"] = "it needs libfaketime"
    return causes


def _run(planned: list[list[Fault]], seed: int, firms: list[str], folder: Path) -> list[Json]:
    records, remedies = [], cycle(Random(seed).sample(REMEDIES, len(REMEDIES)))
    with running_site(folder) as site, ThreadPoolExecutor(1) as judge:
        url, verdicts = f"http://127.0.0.1:{site.ports['web-1']}/api/v1/", []
        for number, faults in enumerate(planned, 1):
            storm = any(fault.target == plan.DOWNLOADS for fault in faults)
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
                stage = announce(http, firms, plan.WINDOW_SECONDS, with_file=storm)
            asyncio.run(Round(site, stage, Random(f"{seed} {number}"), remedies).play(faults))
            (folder / f"round-{number}.json").write_text(json.dumps(stage.record))
            records.append(stage.record)
            verdicts.append(judge.submit(_judge, number, stage.record, site.logs()))
        for verdict in verdicts:
            verdict.result()
    return records


def _judge(number: int, record: Json, log: str) -> None:
    """It runs while the next round is played."""
    record["findings"] = checker.check(record, log)
    faults = sorted(record["faults"], key=lambda fault: fault["at"])
    done = ", ".join(f"{f['kind']} {f['target']} at {f['at']:+.1f} s" for f in faults)
    holds = sum(len(auction["holds"]) for auction in record["auctions"])
    click.echo(f"Round {number}: {done}{f'. Held: {holds}' if holds else ''}", err=True)
    for finding in record["findings"]:
        click.echo(f"  VIOLATION {finding}", err=True)


@click.command()
@click.option("--faults", default=301, show_default=True, type=click.IntRange(1, 10_000))
@click.option("--seed", type=int, help="By default a new one, which is printed.")
@click.option("--firms", default=5, show_default=True, type=click.IntRange(1, 50))
@click.option(
    "--only",
    "themes",
    multiple=True,
    type=click.Choice(list(dict.fromkeys(plan.THEMES))),
    help="Do only this to the way of a bid. It may be given several times.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the totals as JSON.")
@click.option(
    "--keep",
    type=click.Path(file_okay=False, path_type=Path),
    help="Leave the logs and the rounds' records in this new folder. A failed run keeps them.",
)
def main(
    faults: int,
    seed: int | None,
    firms: int,
    themes: tuple[str, ...],
    as_json: bool,
    keep: Path | None,
) -> None:
    """Harm an installation of its own while firms bid. Exits with 1 on any violation."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(2))  # So that its servers are stopped.
    seed = secrets.randbelow(10**6) if seed is None else seed
    left_out = _left_out()
    for kind, cause in left_out.items():
        if kind in themes:
            raise CannotGoOn(f"--only {kind}: {cause}")
        click.echo(f"The fault {kind} is left out: {cause}.", err=True)
    planned = plan.rounds(faults, seed, themes or plan.THEMES, left_out)
    try:
        if keep:
            keep.mkdir(parents=True)
    except OSError as error:
        raise CannotGoOn(f"--keep: {keep}: {error.strerror}") from None
    folder = (keep or Path(tempfile.mkdtemp(prefix="closeout-chaos-"))).resolve()
    click.echo(f"Seed {seed}. Logs are in {folder}", err=True)
    try:
        found = totals(_run(planned, seed, [f"F{n:02}" for n in range(firms)], folder))
    except Trouble as error:
        raise CannotGoOn(str(error)) from None
    if as_json:
        click.echo(json.dumps(found))
    else:
        print_table(f"Seed {seed}", ["What", ">Count"], found.items())
    if found["violations"]:
        sys.exit(1)
    if not keep:
        shutil.rmtree(folder)


main(prog_name="python -m chaos")
