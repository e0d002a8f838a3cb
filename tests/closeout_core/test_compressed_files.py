import gzip
import random

import pytest

from closeout_core.compressed_files import GZIP_START, PART_BYTES, compress, gzip_end, inflated

NOISE = random.Random(0).randbytes(PART_BYTES + 5)
CONTENTS = {
    "empty": b"",
    "one part": bytes(PART_BYTES),
    "text": b"<a>1</a>" * 300_000,
    "noise": NOISE,
}


@pytest.mark.parametrize("content", CONTENTS.values(), ids=CONTENTS)
def test_the_parts_are_one_gzip_stream_and_each_can_be_read_alone(content):
    file = compress("a", content)
    whole = GZIP_START + b"".join(file.parts) + gzip_end(file.crc32, file.size)
    assert gzip.decompress(whole) == content
    for number, part in enumerate(file.parts):
        pieces = list(inflated(part, 1000))
        assert b"".join(pieces) == content[number * PART_BYTES : (number + 1) * PART_BYTES]
        assert max(map(len, pieces)) <= 1000
