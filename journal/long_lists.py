"""A list of views that are made only for the rows that are asked for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from django.db.models import QuerySet

View = TypeVar("View")


class LongList(Sequence[View]):
    """The views of a query's rows, in its order. A slice reads only its own rows."""

    def __init__(self, rows: QuerySet[Any], views: Callable[[QuerySet[Any]], list[View]]) -> None:
        # Rows that the order leaves level must fall on the same page each time.
        self._rows = rows.order_by(*(rows.query.order_by or rows.model._meta.ordering), "pk")
        self._views = views

    def __len__(self) -> int:
        return self._rows.count()

    def __iter__(self) -> Iterator[View]:
        return iter(self._views(self._rows))

    def __getitem__(self, which: Any) -> Any:
        if not isinstance(which, slice):
            return self[which : which + 1][0]
        keys = list(self._rows.values_list("pk", flat=True)[which])
        return self._views(self._rows.filter(pk__in=keys))
