import gzip
import hashlib
import random

import pytest

from auctions import documents
from auctions.models import Auction
from closeout_core.compressed_files import PART_BYTES, compress
from tests.world import refusal

TEXT = "".join(f"<trade>{number}</trade>\n" for number in range(120_000)).encode()
SIZE, TAG = len(TEXT), f'"{hashlib.sha256(TEXT).hexdigest()}"'


def offered(world, content=TEXT):
    sale = world.announce("dm")
    file = documents.attach(Auction.objects.get(), compress("lot.xml", content))
    return f"{sale}files/{file.id}/"


def test_a_large_file_is_streamed_plain_or_compressed_by_page_and_api(shared_world):
    file, trader = offered(shared_world), shared_world.atl
    assert trader.browser.get(f"/{file}").streaming
    for get in (
        lambda **headers: trader.call("GET", file, **headers),
        lambda **headers: trader.browser.get(f"/{file}", headers=headers),
    ):
        plain, packed = get(), get(accept_encoding="br, GZIP;q=0.5")
        assert plain.content == gzip.decompress(packed.content) == TEXT
        assert (plain["ETag"], plain["Content-Length"]) == (TAG, str(SIZE))
        assert (packed["Content-Encoding"], packed["ETag"] != TAG) == ("gzip", True)
        assert int(packed["Content-Length"]) == len(packed.content) < SIZE / 4
        assert get(accept_encoding="gzip;q=0.0").content == TEXT


def test_a_download_resumes_from_any_byte(world):
    file = offered(world)
    for asked, start, end in (
        ("bytes=1-", 1, SIZE),
        ("bytes=0-0", 0, 1),
        (f"bytes={PART_BYTES - 1}-{2 * PART_BYTES}", PART_BYTES - 1, 2 * PART_BYTES + 1),
        (f"bytes={PART_BYTES}-{SIZE * 2}", PART_BYTES, SIZE),
        ("bytes=-7", SIZE - 7, SIZE),
        (f"bytes=-{SIZE + 1}", 0, SIZE),
    ):
        headers = {"Range": asked, "If-Range": TAG, "Accept-Encoding": "gzip"}
        got = world.atl.browser.get(f"/{file}", headers=headers)
        assert (got.status_code, got["Content-Range"]) == (206, f"bytes {start}-{end - 1}/{SIZE}")
        assert (got.content, int(got["Content-Length"])) == (TEXT[start:end], end - start)


def test_a_range_that_cannot_be_trusted_gives_the_whole_file(world):
    file = offered(world, b"abcdef")
    unread = (
        "bytes=3-1",
        "bytes=-",
        "bytes=0-1,3-4",
        "lines=1-",
        "bytes=²-",
        f"bytes={'9' * 5000}-",
    )
    for headers in ({"range": "bytes=2-", "if_range": '"other"'}, *({"range": r} for r in unread)):
        got = world.atl.call("GET", file, **headers)
        assert (got.status_code, got.content) == (200, b"abcdef")


@pytest.mark.parametrize("asked", ["bytes=6-", "bytes=-0"])
def test_a_range_past_the_end_is_refused_with_the_size(world, asked):
    got = world.atl.call("GET", offered(world, b"abcdef"), range=asked)
    assert (*refusal(got), got["Content-Range"]) == (416, "bad_range", "bytes */6")


@pytest.mark.parametrize("content", [b"", random.Random(0).randbytes(5000)], ids=["empty", "noise"])
def test_what_gzip_would_not_shrink_is_sent_plain(world, content):
    got = world.atl.call("GET", offered(world, content), accept_encoding="gzip")
    assert (got.content, "Content-Encoding" in got) == (content, False)


def test_one_person_cannot_keep_any_number_of_downloads_open(world, settings):
    file, settings.RATE, settings.SOCKETS = f"/{offered(world)}", 100, 2
    first, second, third = (world.atl.browser.get(file) for _ in "123")
    assert (first.status_code, second.status_code, third.status_code) == (200, 200, 429)
    assert world.bri.browser.get(file).content == TEXT
    assert first.content == TEXT
    assert world.atl.browser.get(file).content == second.content
