import pytest

from auctions.ladders import read_ladder
from members.uploads import Upload
from rulebook.values import Faults


def read(text):
    lines = read_ladder(Upload.model_construct(name="ladder", content=text.encode())).lines
    return [(line.units, line.price_a, line.price_b) for line in lines]


@pytest.mark.parametrize(
    "text",
    [
        "2\t240,000.50\t-270,000.00\r\n1\t(1,250,000)\t\r\n",
        "2;240.000,50;-270.000,00\n1;-1.250.000;",
        "My quotes\n\nPrice B,Price A,Units\n-270000,240000.5,2\n,-1.25m,1\n",
    ],
)
def test_a_ladder_reads_the_same_however_it_was_saved(text):
    assert read(text) == [(2, 240000.5, -270000), (1, -1250000, None)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2\t1.250\t-1.300", "row 1, column price_a"),
        ("0\t1\t-2", "units"),
        ("1\t1\t-2\n" * 101, "100"),
    ],
)
def test_a_doubtful_ladder_is_refused(text, cause):
    with pytest.raises(Faults, match=cause):
        read(text)
