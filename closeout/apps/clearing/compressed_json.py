"""JSON that is too large to keep as text."""

import json
import zlib
from typing import Any


def pack(data: object) -> bytes:
    return zlib.compress(json.dumps(data).encode(), 1)


def unpack(blob: bytes | memoryview) -> Any:
    return json.loads(zlib.decompress(blob))
