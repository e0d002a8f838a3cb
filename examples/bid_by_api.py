"""Bid in every open auction, then follow each feed to its result.

    closeout demo --json        # prints the address and a trader's token
    CLOSEOUT_TOKEN=... python examples/bid_by_api.py http://127.0.0.1:8000 --price 15m

It needs httpx and websockets, which come with Closeout.
"""

import argparse
import json
import os
import time
import uuid

import httpx
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect


def place(api: httpx.Client, auction: dict, price: str) -> dict:
    bid = {"price": price}
    if rules := auction["hedging"]:
        # Be paid a quarter of the widest spread, whichever portfolio comes.
        fee = str(-int(float(rules["max_spread"]) / 4))
        bid = {"lines": [{"units": max(rules["minimum_units"], 1), "price_a": fee, "price_b": fee}]}
    # With the same key it is safe to send again when no answer came.
    key = {"Idempotency-Key": uuid.uuid4().hex}
    for _ in range(10):
        try:
            answer = api.post(f"auctions/{auction['id']}/bids/", json=bid, headers=key)
        except httpx.TransportError:
            answer = None
        if answer is not None and answer.status_code == 201:
            return answer.json()
        if answer is not None and answer.status_code < 500:
            raise SystemExit(f"Refused: {answer.text}")  # Read any warning before you confirm it.
        time.sleep(1)
    raise SystemExit("No receipt came. Call the clearing house.")


def wait_for_close(url: str, headers: dict) -> None:
    """A new connection starts with a snapshot, so nothing is missed while it is down."""
    while True:
        try:
            with connect(url, additional_headers=headers) as feed:
                for event in map(json.loads, feed):
                    print(f"  {event['seq']}: {event['type']}", flush=True)
                    status = event["auction"]["status"] if event["type"] == "snapshot" else None
                    if {status, event["type"]} & {"closed", "cancelled"}:
                        return
        except (ConnectionClosed, OSError):
            time.sleep(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url")
    parser.add_argument("--price", required=True, help="What to pay in each DM Auction.")
    arguments = parser.parse_args()
    headers = {"Authorization": f"Bearer {os.environ['CLOSEOUT_TOKEN']}"}
    api = httpx.Client(base_url=f"{arguments.url}/api/v1/", headers=headers, timeout=10)

    listed = api.get("auctions/").raise_for_status().json()["results"]
    auctions = [auction for auction in listed if auction["status"] == "open"]
    for auction in auctions:
        receipt = place(api, auction, arguments.price)
        print(f"{auction['title']}: {receipt['words']['text']} Receipt {receipt['id']}", flush=True)
    for auction in auctions:
        print(f"Following {auction['title']}, which closes at {auction['closes_at']}", flush=True)
        wait_for_close(
            f"ws{arguments.url.removeprefix('http')}/ws/auctions/{auction['id']}/", headers
        )
        print(api.get(f"auctions/{auction['id']}/result/").text)


if __name__ == "__main__":
    main()
