"""A file as the services take it."""

import re
from typing import Annotated

from pydantic import AfterValidator, Base64Bytes, Field

from closeout_core.values import Frozen, Name


def _file_name(name: str) -> str:
    if not name.isprintable() or not name.strip(". ") or re.search(r"[/\\]", name):
        raise ValueError("a file's name is printable text without a folder")
    return name


class Upload(Frozen):
    """An uploaded file: its name and its content."""

    name: Annotated[Name, AfterValidator(_file_name)]
    content: Base64Bytes = Field(description="The file's bytes in Base64.")
