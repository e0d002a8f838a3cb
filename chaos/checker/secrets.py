"""The rules on prices: none is in a log, and none is on a disk while it is sealed."""

from collections.abc import Iterator

from chaos.checker.record import HOUSE, Json, acknowledged, is_cancelled, prices_sent


def prices_in(log: str, record: Json) -> Iterator[str]:
    for auction in record["auctions"]:
        if any(price in log for price in prices_sent(auction)):
            yield f"leak: a price is in a log (auction {auction['code']})"


def none_on_disk(auction: Json) -> Iterator[str]:
    searches, sent = auction["searches"], prices_sent(auction)
    if any(sent.intersection(search["found"]) for search in searches if search["sealed"]):
        yield "disk: a sealed price could be read"
    if is_cancelled(auction) and auction["listed"][HOUSE]:
        yield "disk: the house was shown the bids of a cancelled auction"


def search_saw_opened_prices(auction: Json) -> bool:
    """The control: once the bids are opened, the same search should find them."""
    return bool(acknowledged(auction) and auction["searches"][-1]["found"])
