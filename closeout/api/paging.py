"""Pages of the API's lists. A caller that asks for none gets the whole list."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field

from closeout.callers.calls import Call
from closeout_core.values import Faults

MOST = 1000
# A route with one of these parameters has had pages of its own since the first release.
OWN_PAGING = {"skip", "page", "before", "after"}
PARAMETERS = (
    OpenApiParameter("limit", int, description=f"Rows in a page, up to {MOST:,}. By default, all."),
    OpenApiParameter("offset", int, description="Rows to pass over first. It needs a `limit`."),
)
FIELDS: dict[str, Any] = {
    "count": (int | None, Field(None, description="With a `limit`: the rows of all pages.")),
    "next": (str | None, Field(None, description="With a `limit`: the next page's path, or null.")),
}


def page(call: Call, rows: Sequence[BaseModel]) -> dict[str, Any]:
    limit, offset = call.number("limit"), call.number("offset")
    if limit is None:
        if offset is not None:
            raise Faults([("offset", "this needs a limit")])
        return whole(rows)
    if not 0 < limit <= MOST:
        raise Faults([("limit", f"this must be from 1 to {MOST:,}")])
    start, count, query = offset or 0, len(rows), call.request.GET.copy()
    query["offset"] = str(end := start + limit)
    following = f"{call.request.path}?{query.urlencode()}" if end < count else None
    return whole(rows[start:end]) | {"count": count, "next": following}


def whole(rows: Sequence[BaseModel]) -> dict[str, Any]:
    return {"results": [row.model_dump(mode="json") for row in rows]}
