import hashlib

import pytest

from journal.sealing import BrokenSeal, Sealer, keyed_hash


@pytest.mark.parametrize("text", [b"", b"-1250000.00", b"\x80\0\0", bytes(1023), b"\x80" * 1024])
def test_what_is_sealed_opens_for_its_owner_as_it_was(text):
    sealed = Sealer.derived("bids").seal(text, "D1", "ATL")
    assert Sealer.derived("bids").open(sealed, "D1", "ATL") == text


def test_a_seal_shows_neither_a_price_nor_its_size_nor_that_two_are_equal():
    seal = Sealer.derived("bids").seal
    small, large, again = seal(b"1.00"), seal(b"-999999999999.99"), seal(b"1.00")
    assert len(small) == len(large) and small != again and b"999999" not in large


def test_it_opens_for_no_other_owner_purpose_or_secret_and_not_if_altered(settings):
    sealer = Sealer.derived("bids")
    sealed = sealer.seal(b"1.00", "D1", "ATL")
    settings.SECRET_KEY = "another"
    for other, text, owner in [
        (sealer, sealed, ("D1", "BRI")),
        (sealer, sealed, ("D1A", "TL")),
        (sealer, sealed[:-1] + bytes([sealed[-1] ^ 1]), ("D1", "ATL")),
        (sealer, b"", ("D1", "ATL")),
        (Sealer.derived("bids"), sealed, ("D1", "ATL")),
        (Sealer.derived("drafts"), Sealer.derived("bids").seal(b"1.00"), ()),
    ]:
        with pytest.raises(BrokenSeal):
            other.open(text, *owner)


def test_a_keyed_hash_depends_on_the_secret_the_purpose_and_where_its_parts_end(settings):
    first = keyed_hash("requests", ["1", "00"])
    assert first == keyed_hash("requests", [b"1", b"00"])
    others = {keyed_hash("requests", ["10", "0"]), keyed_hash("keys", ["1", "00"])}
    settings.SECRET_KEY = "another"
    others |= {keyed_hash("requests", ["1", "00"]), hashlib.sha256(b"100").hexdigest()}
    assert len(others | {first}) == 5
