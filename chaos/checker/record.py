"""Reading a round's record: what its clients sent and were told, and what harm was done."""

from datetime import datetime
from typing import Any

Json = dict[str, Any]
HOUSE = "(house)"


def acknowledged(auction: Json) -> list[Json]:
    """The bids that got a receipt, in the order of the receipts' times."""
    taken = [bid for bid in auction["bids"] if bid["status"] == 201]
    return sorted(taken, key=lambda bid: datetime.fromisoformat(bid["answer"]["received_at"]))


def said(bid: Json) -> Json:
    return {name: bid[name] for name in ("price", "lines", "withdrawn") if bid.get(name)}


def prices_sent(auction: Json) -> set[str]:
    """Without their signs."""
    tickets = [bid["ticket"] for bid in auction["bids"]]
    lines = [line for ticket in tickets for line in ticket.get("lines", [ticket])]
    return {v.lstrip("-") for line in lines for name, v in line.items() if name.startswith("price")}


def is_cancelled(auction: Json) -> bool:
    return any(hold["remedy"] == "cancellation" for hold in auction["holds"])


def clock_doubt(record: Json) -> float:
    """By how many seconds the database's clock has differed from the clients' in this round."""
    return sum(abs(fault.get("fast", {}).get("postgres", 0)) for fault in record["faults"])


def on_the_way_of_a_bid(record: Json) -> list[Json]:
    """The faults that struck something which a bid needs."""
    return [f for f in record["faults"] if f["target"].startswith(("web", "postgres", "network"))]
