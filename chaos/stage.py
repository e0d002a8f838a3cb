"""Setting a round up: one default with an auction of each kind, in a drill house of its own."""

import base64
import time
from datetime import date, datetime
from typing import NamedTuple

import httpx

from chaos import downloads
from chaos.checker.record import HOUSE
from chaos.clients import Json
from chaos.processes import Trouble


class Stage(NamedTuple):
    """A round's record, the tokens of its firms and its first operator, and the second's."""

    record: Json
    tokens: dict[str, str]
    approver: str


def case_file(firms: list[str], day: date) -> Json:
    unit = {"group": "IRS", "currency": "EUR", "bids": []}
    hedge = {"units": 10, "minimum_units": 2, "max_spread": "40000", "hedge_side": "B"}
    sale = {"mid_market_value": "150000000", "initial_margin": "20000000"}
    return {
        "format": "closeout-case/1",
        "name": "Faults",
        "date": day.isoformat(),
        "defaulter": "DEF",
        "ccp": {"dedicated_amount": "50000000", "ssitg": "20000000"},
        "groups": {"IRS": {"total_margin": "9000000000", "settled_value": {"EUR": "400000000"}}},
        "members": {code: {"requirements": {"IRS": "40000000"}} for code in ("DEF", *firms)},
        "hedging_auctions": [{"id": "H", **unit, **hedge, "invited": firms}],
        "dm_auctions": [{"id": "D", **unit, **sale, "mandatory": firms}],
    }


def announce(http: httpx.Client, firms: list[str], seconds: int, *, with_file: bool) -> Stage:
    """Set the house up as a rehearsal does, through a client of the API."""
    from django.db import connection
    from django.utils import timezone

    from closeout.drills.drill_house import declaration_of
    from closeout.drills.rehearsal.firms import Arrangements
    from closeout.drills.rehearsal.operators import Operators
    from closeout.drills.rehearsal.script import Rehearsal
    from closeout_core.rulebook.case import Case

    def send(method: str, path: str, token: str, body: Json | None) -> Json:
        response = http.request(
            method, path, json=body, headers={"Authorization": f"Bearer {token}"}
        )
        if not response.is_success:
            raise Trouble(f"with nothing wrong, {method} {path} gave {response.text}")
        return response.json() if response.content else {}

    given, began = case_file(firms, timezone.localdate()), time.time()
    case = Case.model_validate(given)
    cast = Rehearsal(case, timezone.now())
    connection.close()
    operators = Operators(send, cast.operator, cast.approver)
    arrangements = Arrangements(case, operators, cast.coordinators)
    arrangements.make()
    arrangements.oblige("IRS", firms)
    default = operators.step("defaults/", declaration_of(case, "Faults"))["default"]
    record = {"case": given, "default": default, "began": began, "auctions": [], "faults": []}
    proposed = []
    for kind in ("hedging", "dm"):
        terms = given[f"{kind}_auctions"][0] | {"window_seconds": seconds}
        terms["code"] = terms.pop("id")
        del terms["bids"]
        if with_file and kind == "dm":
            content = base64.b64encode(downloads.content()).decode()
            terms["files"] = [{"name": "trades.csv", "content": content}]
            for token in cast.traders.values():
                send("POST", f"defaults/{default}/confidentiality/", token, None)
        proposal = operators.post(f"defaults/{default}/{kind}-auctions/", terms)
        proposed.append((kind, terms["code"], proposal["id"]))
    for kind, code, number in proposed:
        made = send("POST", f"proposals/{number}/approval/", cast.approver, None)["subject"]
        shown = operators.get(f"auctions/{made}/")
        closes_at = datetime.fromisoformat(shown["closes_at"]).timestamp()
        record["auctions"].append(
            {"id": made, "kind": kind, "code": code, "closings": [closes_at], "feeds": {}}
            | {"bids": [], "results": [], "holds": [], "searches": []}
        )
        for file in shown["files"]:
            record["file"] = f"auctions/{made}/files/{file['id']}/"
    return Stage(record, {HOUSE: cast.operator, **cast.traders}, cast.approver)
