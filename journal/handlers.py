"""How an earlier package calls a later one: by a name that `closeout.handlers` lists."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string


def find(name: str) -> Callable[..., Any]:
    handler: Callable[..., Any] = import_string(settings.HANDLERS[name])
    return handler


def notify(name: str, *arguments: object) -> None:
    """Call whatever listens for `name`, inside the caller's transaction."""
    for path in settings.LISTENERS.get(name, ()):
        import_string(path)(*arguments)
