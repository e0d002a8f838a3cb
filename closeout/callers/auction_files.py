"""An auction's file as pages and the API send it: compressed, or from any byte on (RFC 9110)."""

import re
from collections import defaultdict
from uuid import UUID
from weakref import WeakSet

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase, JsonResponse

from auctions import documents
from auctions.models import Auction, Document
from closeout.callers.calls import Call
from closeout.callers.rate_limits import TooFast
from closeout.callers.streaming import PIECE_BYTES, streamed, takes_gzip

ONE_RANGE = re.compile(r"bytes=([0-9]{0,18})-([0-9]{0,18})", re.IGNORECASE)
_open: defaultdict[int, WeakSet[HttpResponseBase]] = defaultdict(
    WeakSet
)  # Each role's downloads, by its id.


def auction_file(call: Call, auction: Auction, file_id: UUID) -> HttpResponseBase:
    """A range is always one of the plain file, which is what a broken download leaves on disk."""
    if settings.RATE and sum(not each.closed for each in _open[call.role.id]) >= settings.SOCKETS:
        raise TooFast(f"You have {settings.SOCKETS} downloads open, which is the limit.", 5)
    file = documents.download(call.role, auction, file_id, call.now)
    wanted, tag = _wanted(call.request, file), _tag(file)
    if wanted is not None and not wanted:
        return _beyond_the_end(file)
    size = documents.gzip_size(file)
    if wanted is None and takes_gzip(call.request) and size < 0.9 * file.size:
        response = streamed(call, file.name, documents.as_gzip(file, PIECE_BYTES))
        response["Content-Encoding"], tag = "gzip", _tag(file, "-gzip")
    else:
        sent = wanted or range(file.size)
        content, size = documents.content(file, sent.start, sent.stop, PIECE_BYTES), len(sent)
        response = streamed(call, file.name, content)
    if wanted:
        response.status_code = 206
        response["Content-Range"] = f"bytes {wanted[0]}-{wanted[-1]}/{file.size}"
    response["Content-Length"], response["ETag"] = size, tag
    response["Accept-Ranges"], response["Vary"] = "bytes", "Accept-Encoding"
    _open[call.role.id].add(response)
    return response


def _tag(file: Document, coding: str = "") -> str:
    return f'"{file.sha256}{coding}"'


def _wanted(request: HttpRequest, file: Document) -> range | None:
    """The bytes of the file that were asked for, or None for all.

    HTTP lets a server ignore a header that it cannot read, or that names several ranges.
    """
    asked = ONE_RANGE.fullmatch(request.headers.get("Range", "").strip())
    is_same_file = request.headers.get("If-Range", _tag(file)) == _tag(file)
    if request.method != "GET" or not asked or not is_same_file:
        return None
    first, last = asked.groups()
    if not first:
        return range(max(file.size - int(last), 0), file.size) if last else None
    if last and int(last) < int(first):
        return None
    return range(int(first), min(int(last) + 1, file.size) if last else file.size)


def _beyond_the_end(file: Document) -> HttpResponseBase:
    message = f"{file.name} has {file.size:,} bytes, and none of them is in that range."
    headers = {"Content-Range": f"bytes */{file.size}"}
    return JsonResponse({"code": "bad_range", "message": message}, status=416, headers=headers)
