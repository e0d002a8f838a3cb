"""Files compressed in parts, so that one can be sent as gzip, or from any byte, a part at a time.

Each part is a run of deflate blocks that refers to no earlier part. Between `GZIP_START` and
`gzip_end`, the parts are therefore one ordinary gzip stream (RFC 1952).
"""

import hashlib
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

PART_BYTES = 1 << 20  # Before compression. Stored files rely on it.
GZIP_START = b"\x1f\x8b\x08\0\0\0\0\0\0\xff"  # Deflate, with no name and no time.
LAST_BLOCK = b"\x03\0"  # An empty one.
BARE = -zlib.MAX_WBITS  # Deflate without a header or checksum of its own.


class CompressedFile(NamedTuple):
    """A file's parts, with the size and checksums of its plain content."""

    name: str
    size: int
    sha256: str
    crc32: int
    parts: list[bytes]


def compress(name: str, content: bytes) -> CompressedFile:
    view = memoryview(content)
    parts = [_deflated(view[at : at + PART_BYTES]) for at in range(0, len(view), PART_BYTES)]
    digest = hashlib.sha256(content).hexdigest()
    return CompressedFile(name, len(content), digest, zlib.crc32(content), parts)


def _deflated(plain: memoryview) -> bytes:
    packer = zlib.compressobj(1, wbits=BARE)  # Higher levels take twice as long to save a tenth.
    return packer.compress(plain) + packer.flush(zlib.Z_SYNC_FLUSH)


def inflated(part: bytes, piece_bytes: int = PART_BYTES) -> Iterator[bytes]:
    """A part's plain content, in pieces of at most that size."""
    unpacker = zlib.decompressobj(BARE)
    for at in range(0, len(part), piece_bytes):
        waiting = part[at : at + piece_bytes]
        while piece := unpacker.decompress(waiting, piece_bytes):
            waiting = unpacker.unconsumed_tail
            yield piece


def gzip_end(crc32: int, size: int) -> bytes:
    return LAST_BLOCK + struct.pack("<II", crc32, size % (1 << 32))
