"""Public: checking bid receipts and exported journals, with no database and no network."""

import re
import sqlite3
from collections.abc import Iterable, Iterator
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from closeout.errors import BadInput
from closeout_core.proof.journals import HEAD, JOURNAL, verify_journal
from closeout_core.proof.json_documents import documents_in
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
        with Path(path).open("rb") as file:
            return {"pinned": bool(pinned), **_verify(documents_in(file), pinned)}
    except sqlite3.OperationalError as error:
        raise BadInput(f"{path}: a temporary file in TMPDIR failed: {error}") from None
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


def _verify(rest: Iterator[Any], pinned: list[str]) -> Json:
    documents = []
    for each in rest:
        documents.append(each)
        if isinstance(each, dict) and ("seq" in each or each.get("format") in (JOURNAL, HEAD)):
            return {"journal": verify_journal(chain(documents, rest), pinned)}
    if not documents:
        raise ProofFault("the file is empty")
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
