"""Whose work is being done. A job is stored with this, and runs in the same scope again.

Here a scope is only text. `closeout.workflows.house_scope` gives it its meaning.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from journal.registry import Registry

# By a scope's first word, what enters it. It is given the other words.
ENTRANCES = Registry[Callable[..., AbstractContextManager[None]]]()
# Of a job that was stored outside any scope, as every job of release 1.0.0 was.
UNKNOWN = "installation"

_current = ContextVar("scope", default=UNKNOWN)


def current() -> str:
    return _current.get()


@contextmanager
def named(*words: object) -> Iterator[None]:
    """Store the block's jobs with this scope."""
    outer = _current.set(" ".join(map(str, words)))
    try:
        yield
    finally:
        _current.reset(outer)


def entered(scope: str) -> AbstractContextManager[None]:
    kind, *words = scope.split()
    return ENTRANCES[kind](*words)
