from closeout_core.positions.bidder_files import Shown, leaks, position_contents
from tests.closeout_core.positions.test_reading import read

BOOK = read(
    "account,id,instrument,quantity,currency,value,margin,expiry,ref,side,whose",
    "PENSIONS,T-902,Bund,-40,EUR,-1234.56,777,2027-03,T-902,sell,Pensions",
    "HOUSE,T-901,Bobl,10,EUR,99.99,555,=1+1,x,buy,",
).positions


def table(positions, what):
    return dict(position_contents(positions, "D1", what))["D1-positions.csv"].decode().split()


def test_bidders_get_the_ticked_columns_and_no_id_account_or_value():
    assert table(BOOK, Shown(("expiry",))) == [
        "id,instrument,quantity,currency,expiry",
        "D1-P00001,Bobl,10,EUR,'=1+1",
        "D1-P00002,Bund,-40,EUR,2027-03",
    ]


def test_figures_are_shown_only_as_far_as_they_are_disclosed():
    assert table(BOOK, Shown((), "risk"))[2] == "D1-P00002,Bund,-40,EUR,777.00,"
    opposite = [each.opposite() for each in BOOK]
    assert table(opposite, Shown((), "values"))[2] == "D1-P00002,Bund,40,EUR,1234.56,777.00,"


def test_a_column_that_tells_an_id_an_account_or_the_hidden_side_cannot_be_ticked():
    what = Shown(("expiry", "ref", "whose", "side", "none"))
    causes = leaks(BOOK, what, ["PENSIONS", "HOUSE"], two_sided=True)
    assert [cause.split("'")[1] for cause in causes] == ["ref", "whose", "side", "none"]
    assert leaks(BOOK, Shown(("side",)), [], two_sided=False) == []
