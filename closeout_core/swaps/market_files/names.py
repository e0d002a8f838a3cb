"""What a market file's name says about it."""

import re
from pathlib import PurePosixPath

from closeout_core.swaps.curves.foreign import BASIS, basis_name
from closeout_core.swaps.indices import OVERNIGHT, curve_name, find_curve
from closeout_core.tables import FileFaults

FOLDERS = ("curves", "quotes", "fixings")
LISTS = ("holidays", "cessations", "switches")
TABLES = ("", ".csv", ".tsv", ".txt", ".xlsx")
# Words that may stand beside the name, and the "(1)" that a browser adds to a second download.
KINDS = {"curves": "curves?|zeros?", "quotes": "quotes?|par", "fixings": "fixings?"}
EXTRAS = re.compile(rf"(?<![a-z])({'|'.join(KINDS.values())})(?![a-z])|\(\d+\)", re.IGNORECASE)


class UnrecognisedFile(FileFaults):
    """A file that is no market data of ours. Among others in a folder, it is passed over."""


def kind_of(name: str) -> str | None:
    """The field of `Market` that it fills; None where only the content can tell."""
    path = PurePosixPath(name.replace("\\", "/").lower())
    if re.match(r"fx(?![a-z])|eurofxref", path.stem):
        return "fx"
    if listed := next((kind for kind in LISTS if path.stem.startswith(kind)), None):
        return listed
    folder = next((part for part in reversed(path.parts[:-1]) if not part.endswith(".zip")), "")
    if folder in FOLDERS:
        return folder
    words = re.findall("[a-z]+", path.stem)
    for kind, pattern in KINDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return kind
    return None


def series_name(name: str) -> str | None:
    """Our name for the curve or fixings in a file: `sofr.csv` holds USD-SOFR."""
    stem = PurePosixPath(name.replace("\\", "/")).stem
    written = re.sub(r"[\s_-]+", "-", EXTRAS.sub("", stem)).strip("-").upper()
    if (basis := BASIS.fullmatch(written)) and basis[1] in OVERNIGHT:
        return basis_name(basis[1])
    for spelling in (written, *(f"{currency}-{written}" for currency in OVERNIGHT)):
        if find_curve(spelling):
            return curve_name(spelling)
    return None
