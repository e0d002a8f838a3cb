import pytest

from auctions.bids.ladders import read_ladder
from closeout_core.tables import Sheet, write_xlsx
from closeout_core.values import Faults
from members.uploads import Upload


def read(text):
    content = text.encode() if isinstance(text, str) else text
    lines = read_ladder(Upload.model_construct(name="ladder", content=content), "EUR").lines
    return [(line.units, line.price_a, line.price_b) for line in lines]


@pytest.mark.parametrize(
    "text",
    [
        "2\t240,000.50\t-270,000.00\r\n1\t(1,250,000)\t\r\n",
        "2;240.000,50;-270.000,00\n1;-1.250.000;",
        "My quotes\n\nPrice B,Price A,Units\n-270000,240000.5,2\n,-1.25m,1\n",
        "Line\tUnits\tPrice for A\tPrice for B\n1\t2\t240000.5\t-270k\n2\t1\t-1250000\t",
        "\t2\t 240.000,50 € \t-270.000,00 € \t\n\t1\t-1.250.000,00 €".encode("utf-16"),
        "2;240\xa0000,50;-270\xa0000\r\n1;-1\xa0250\xa0000;".encode("cp1252"),
        "sep=;\n2;EUR 240’000.50;EUR-270’000.–\n1;1’250’000-;".encode("cp1252"),
        write_xlsx([Sheet("S", [], [[None, 2, "240.000,5", -270000], [None, 1, -1250000]])]),
    ],
    ids=range(8),
)
def test_a_ladder_reads_the_same_however_it_was_saved(text):
    assert read(text) == [(2, 240000.5, -270000), (1, -1250000, None)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2\t1.250\t-1.300", "row 1, column price_a"),
        ("2,1.250,-1.300", "could be 1250 or 1.250"),
        ("2,1,000", "split at its comma"),
        ("2\t$5\t6", "not an amount in EUR"),
        ("2\t1e99\t6", "too large"),
        ("\t5\t6", "column units: a number is missing"),
        ("Qty,Ask,Bid\n1,2,3", "a header must name the columns"),
        ("0\t1\t-2", "units"),
        ("1\t1\t-2\n" * 101, "100"),
    ],
)
def test_a_doubtful_ladder_is_refused(text, cause):
    with pytest.raises(Faults, match=cause):
        read(text)
