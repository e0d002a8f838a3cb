"""Faults as people read them. Programs get a place such as `lines[0].price_a` instead."""

import re
from decimal import Decimal

from closeout_core.values import Faults

FILE_NAME = re.compile(r"[^:,]*\.(csv|tsv|txt|xlsx?|xml|fpml|zip|gz|json|ya?ml)\b", re.IGNORECASE)
PATH = re.compile(r"(?P<head>[a-z][a-z_0-9]*)([.\[][^,]*)?")
STEP = re.compile(r"\[(?P<index>\d+)\]|(?P<name>[^.\[]+)")
# What somebody typed is quoted, and stays as it was.
EXPONENT = re.compile(r"""".*?"|(?<!\w)'.*?'|(?<![\w.,-])(?P<figure>-?\d+(\.\d+)?E[+-]\d\d?)\b""")

# Fields whose names are not their words with the spaces filled in.
TERMS = {
    "accept_by": "deadline",
    "awaiting_auction": "value until sold",
    "ccp": "clearing house",
    "closes_at": "closing time",
    "corrected_at": "time of the correction",
    "dedicated_amount": "Dedicated Amount",
    "effective_on": "day on which it takes effect",
    "figures_reason": "reason for the official figures",
    "follows_advice": "the committee's advice",
    "fpml": "FpML",
    "fx": "exchange rates",
    "hedge_side": "portfolio taken over",
    "initial_margin": "Initial Margin",
    "invited": "invited firms",
    "left_on": "day of leaving",
    "look_back": "look-back",
    "mandatory": "Mandatory Participants",
    "max_spread": "Maximum Hedging Spread",
    "mid_market_value": "Mid-Market Value",
    "offer_seconds": "time to answer an offer",
    "opens_at": "opening time",
    "passed_over": "reason for passing over",
    "price_a": "price for A",
    "price_b": "price for B",
    "rest_value": "value of the rest",
    "settled_on": "day of the last settlement",
    "settled_value": "value at the last settlement",
    "ssitg": "SSITG",
    "starts_at": "starting time",
    "tie_break": "rule for equal prices",
    "to_account": "receiving account",
    "to_member": "receiving member",
    "voluntary": "voluntary bidders",
    "window_seconds": "time open",
    "won_units": "units won",
}
# Fields that hold several things, with the words before the number or the code of one.
ONE_OF = {
    "amounts": "amount for",
    "awaiting_auction": "value until sold in",
    "bids": "bid",
    "by_currency": "part in",
    "client_accounts": "client account",
    "currency_shares": "shares in",
    "dm_auctions": "DM Auction",
    "files": "file",
    "further_contributions": "Further Contribution of",
    "fx": "exchange rate of",
    "groups": "group",
    "hedging_auctions": "Hedging Auction",
    "independent_trades": "independent trade",
    "licences": "licences in",
    "lines": "line",
    "losses": "loss in",
    "members": "member",
    "pieces": "piece",
    "positions": "position",
    "prices": "price in",
    "questions": "line",
    "requirements": "requirement in",
    "settled_value": "value at the last settlement in",
    "spreads": "spread of question",
    "stress_periods": "stress period",
}


def place_in_words(place: str) -> str:
    """A place in a file, such as "members.csv, row 3", is in words already."""
    return _path_in_words(place) if PATH.fullmatch(place) and not FILE_NAME.match(place) else place


def part_in_words(rest: str) -> str:
    """What follows a field's name in a place, for a fault that is shown beside that field."""
    if rest.startswith("["):
        return _path_in_words(f"lines{rest}")
    code, _, further = rest.removeprefix(".").partition(".")
    return ", ".join(filter(None, (code, _path_in_words(further))))


def _path_in_words(path: str) -> str:
    words: list[str] = []
    holder = ""
    for step in STEP.finditer(path):
        name = step["name"] or str(int(step["index"]) + 1)
        if holder:
            words[-1] = f"{ONE_OF[holder]} {name}"
        elif step["index"]:
            words.append(f"number {name}")
        else:
            words.append(TERMS.get(name) or (name.replace("_", " ") if name.islower() else name))
        holder = name if name in ONE_OF and not holder else ""
    return ", ".join(words)


def in_words(line: str) -> str:
    """A fault that was kept as text, as a task's is. Its place may follow the name of a file."""
    *heads, rest = line.split(": ", 2)
    # Only fields of ours: a trade's id can look like a path too.
    known = [(found := PATH.fullmatch(h)) and found["head"] in TERMS | ONE_OF for h in heads]
    places = [place_in_words(h) if ours else h for h, ours in zip(heads, known, strict=True)]
    return EXPONENT.sub(_written_out, ": ".join([*places, rest]))


def _written_out(found: re.Match[str]) -> str:
    return f"{Decimal(found['figure']):,f}" if found["figure"] else found[0]


def sentence(where: str, cause: str) -> str:
    """`where` is in words. A file's name, which may start it or the cause, keeps its case."""
    text = f"{where}: {in_words(cause)}" if where else in_words(cause)
    return f"{text if FILE_NAME.match(text) else text[:1].upper() + text[1:]}".rstrip(".") + "."


def sentences(error: Exception) -> list[str]:
    """Each of the faults, or the one message of any other refusal."""
    if isinstance(error, Faults):
        return [sentence(place_in_words(place), cause) for place, cause in error.faults]
    return [EXPONENT.sub(_written_out, str(error))]


def told(error: Exception) -> str:
    return "\n".join(sentences(error))
