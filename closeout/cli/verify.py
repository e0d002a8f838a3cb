"""`closeout verify`, which needs no database and no network."""

import json
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

import click
from pydantic import ValidationError

from closeout.cli.output import BadInput, plain, print_table
from proof.journals import HEAD, JOURNAL, verify_journal
from proof.receipts import verify_receipt
from proof.signatures import Json, Unsound
from rulebook.money import written
from rulebook.values import Faults

UNPINNED = (
    "No key was pinned, so this shows only that it is whole and signed by that key. "
    "Compare the key with the one that the clearing house gave you, or pass --key."
)


def _once(pairs: list[tuple[str, Any]]) -> Json:
    """A reader could be shown one value of a repeated key while the other is checked."""
    if len(found := dict(pairs)) < len(pairs):
        raise Unsound("a key is repeated")
    return found


def _documents(content: bytes) -> list[Any]:
    """One JSON document, or one on each line."""
    text = content.decode(json.detect_encoding(content)).lstrip("\ufeff")
    decoder, documents, space = json.JSONDecoder(object_pairs_hook=_once), [], re.compile(r"\s*")
    at = len(text) - len(text.lstrip())
    while at < len(text):
        try:
            document, end = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise Unsound(f"line {error.lineno}: cut off, or not JSON: {error.msg}") from None
        documents.append(document)
        at = space.match(text, end).end()  # type: ignore[union-attr]
    if not documents:
        raise Unsound("the file is empty")
    return documents


def _verify(documents: list[Any], pinned: list[str]) -> Json:
    if any(
        isinstance(d, dict) and ("seq" in d or d.get("format") in (JOURNAL, HEAD))
        for d in documents
    ):
        return {"journal": verify_journal(documents, pinned)}
    listed = [d.get("results", [d]) if isinstance(d, dict) else d for d in documents]
    receipts = []
    for number, receipt in enumerate((each for group in listed for each in group), 1):
        try:
            receipts.append(verify_receipt(receipt, pinned))
        except Unsound as error:
            raise Unsound(f"receipt {number}: {error}") from None
    if not receipts:
        raise Unsound("it holds no receipt")
    return {"receipts": receipts}


def _pinned(given: str) -> str:
    if not re.fullmatch(r"[0-9a-fA-F]{64}", given.strip()):
        raise BadInput(f"--key: {given!r} is not a public key, which is 64 hexadecimal digits")
    return given.strip().lower()


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--key", "keys", multiple=True, help="Trust only this public key and its successors.")
@click.option(
    "--json", "as_json", is_flag=True, help="Print what was found as JSON, a file a line."
)
def verify(files: tuple[Path, ...], keys: tuple[str, ...], as_json: bool) -> None:
    """Check bid receipts, or an exported journal, offline."""
    pinned, found = [_pinned(key) for key in keys], []
    for path in files:
        try:
            found.append(_verify(_documents(path.read_bytes()), pinned))
        except OSError as error:
            raise BadInput(f"{path}: {error.strerror}") from None
        except (Unsound, Faults) as error:
            raise BadInput(f"{path}: {error}") from None
        except ValidationError as error:
            raise BadInput(f"{path}: {Faults.of(error)}") from None
        except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else "it is malformed"
            raise BadInput(
                f"{path}: not a receipt or journal as Closeout writes them: {cause}"
            ) from None
    for path, each in zip(files, found, strict=True):
        if as_json:
            click.echo(
                json.dumps({"file": str(path), "sound": True, "pinned": bool(pinned), **each})
            )
        else:
            _print(path, each)
    if not pinned:
        click.echo(UNPINNED, err=True)


def _print(path: Path, found: Json) -> None:
    if journal := found.get("journal"):
        rows = [
            ("House", journal["house"] + " (a drill)" * journal["drill"]),
            ("Entries", f"{journal['entries']:,}, unbroken, up to {journal['at']}"),
            ("Last hash", journal["hash"]),
            ("Decided again", ", ".join(journal["auctions"]) or "no auction has closed"),
            *(
                (each["name"], f"loss {written(Decimal(each['loss']))}, worked out again")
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
