"""Public: checking bid receipts and exported journals, with no database and no network."""

import json
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from closeout.errors import BadInput
from closeout_core.proof.journals import HEAD, JOURNAL, verify_journal
from closeout_core.proof.receipts import verify_receipt
from closeout_core.proof.signatures import Json, ProofFault
from closeout_core.values import Faults

__all__ = ["verify"]


def verify(path: str | PathLike[str], *, keys: Iterable[str] = ()) -> Json:
    """Check a file of receipts or an exported journal, and say what it shows. Raises BadInput.

    With `keys`, only those and their successors are trusted.
    """
    pinned = [_pinned(key) for key in ([keys] if isinstance(keys, str) else keys)]
    try:
        return {"pinned": bool(pinned), **_verify(_documents(Path(path).read_bytes()), pinned)}
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    except (ProofFault, Faults) as error:
        raise BadInput(f"{path}: {error}") from None
    except ValidationError as error:
        raise BadInput(f"{path}: {Faults.of(error)}") from None
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else "it is malformed"
        message = f"{path}: not a receipt or journal as Closeout writes them: {cause}"
        raise BadInput(message) from None


def _once(pairs: list[tuple[str, Any]]) -> Json:
    """An object with no key repeated.

    A reader could be shown one value of a repeated key while the other is checked.
    """
    if len(found := dict(pairs)) < len(pairs):
        raise ProofFault("a key is repeated")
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
            raise ProofFault(f"line {error.lineno}: cut off, or not JSON: {error.msg}") from None
        documents.append(document)
        at = space.match(text, end).end()  # type: ignore[union-attr]
    if not documents:
        raise ProofFault("the file is empty")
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
        except ProofFault as error:
            raise ProofFault(f"receipt {number}: {error}") from None
    if not receipts:
        raise ProofFault("it holds no receipt")
    return {"receipts": receipts}


def _pinned(given: str) -> str:
    if not re.fullmatch(r"[0-9a-fA-F]{64}", given.strip()):
        raise BadInput(f"{given!r} is not a public key, which is 64 hexadecimal digits")
    return given.strip().lower()
