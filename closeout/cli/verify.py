"""`closeout verify`, which needs no database and no network."""

import json
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import click

from closeout import proofs
from closeout.cli.output import plain, print_table
from closeout_core.money import written
from closeout_core.proof.signatures import Json
from closeout_core.rulebook.holds import HoldCause, Outage

UNPINNED = (
    "No key was pinned, so this shows only that it is whole and signed by that key. "
    "Compare the key with the one that the clearing house gave you, or pass --key."
)


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--key", "keys", multiple=True, help="Trust only this public key and its successors.")
@click.option(
    "--json", "as_json", is_flag=True, help="Print what was found as JSON, a file a line."
)
def verify(files: tuple[Path, ...], keys: tuple[str, ...], as_json: bool) -> None:
    """Check bid receipts, or an exported journal, offline."""
    found = [proofs.verify(path, keys=keys) for path in files]
    for path, each in zip(files, found, strict=True):
        if as_json:
            click.echo(json.dumps({"file": str(path), "sound": True, **each}))
        else:
            _print(path, each)
    if not keys:
        click.echo(UNPINNED, err=True)


def _print(path: Path, found: Json) -> None:
    if journal := found.get("journal"):
        rows = [
            ("House", journal["house"] + " (a drill)" * journal["drill"]),
            ("Entries", f"{journal['entries']:,}, unbroken, up to {journal['at']}"),
            ("Last hash", journal["hash"]),
            ("Decided again", ", ".join(journal["auctions"]) or "no auction has closed"),
            *(
                (f"Reserve price of {name}", "the one that was fixed before the start")
                for name in journal["reserve_prices"]
            ),
            *_disturbances(journal),
            *(
                (each["name"], f"loss {_loss(each)}, worked out again")
                for each in journal["defaults"]
            ),
        ]
        print_table(f"{path} is sound", ["Checked", "Found"], rows)
    else:
        table = [
            (
                r["id"],
                r["member"],
                r["received_at"],
                r["words"],
                "yes" if r["counted"] else "not shown",
            )
            for r in found["receipts"]
        ]
        print_table(f"{path} is sound", ["Receipt", "For", "Received", "Bid", "Counted"], table)
    for key in sorted({each["key"] for each in found.get("receipts") or [journal]}):
        click.echo(plain(f"Signed by {key}"))


def _disturbances(journal: Json) -> Iterator[tuple[str, str]]:
    at = partial(datetime.isoformat, timespec="seconds")
    for each in journal["outages"]:
        yield each["auction"], Outage(began=each["began"], ended=each["ended"]).words(at)
    for each in journal["holds"]:
        causes = ". ".join(HoldCause.model_validate(cause).words(at) for cause in each["causes"])
        yield each["auction"], f"Held. {causes}. Since then: {each['outcome']}"


def _loss(default: dict[str, Any]) -> str:
    return written(Decimal(default["loss"]), default["currency"])
