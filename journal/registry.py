"""How a key that a row stores, such as a job's, leads to the code that it stands for."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TypeVar

from django.conf import settings

Code = TypeVar("Code")


class Registry(Mapping[str, Code]):
    """One kind of stored key. `closeout.stored_keys` fills them all, when one is first read.

    That module imports every part of Closeout, which a command that runs no job need not wait for.
    """

    def __init__(self) -> None:
        self._table: dict[str, Code] = {}

    def define(self, table: Mapping[str, Code]) -> None:
        self._table.update(table)

    def __getitem__(self, key: str) -> Code:
        return self._filled()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._filled())

    def __len__(self) -> int:
        return len(self._filled())

    def _filled(self) -> dict[str, Code]:
        load()
        return self._table


def load() -> None:
    import_module(settings.STORED_KEYS)
