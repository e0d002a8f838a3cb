"""Plays a case file through the API, step by step, as its operators and traders would."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from drills.staging import Stage
from members.models import TRADER
from rulebook import resources
from rulebook.case import Case, DmAuction, HedgingAuction
from rulebook.money import from_minor
from rulebook.result import Result

Json = dict[str, Any]
# Takes the method, the path under /api/v1/, a token and a body. Raises unless it succeeds.
Send = Callable[[str, str, str, Json | None], Json]
Sale = HedgingAuction | DmAuction

REASON = "Rehearsal"
# A window is as short as a busy machine allows; an offer ends early, once all have answered.
WINDOW_SECONDS, SECONDS_A_BID, OFFER_SECONDS = 4, 0.25, 3600


class Rehearsal:
    def __init__(self, case: Case, now: datetime) -> None:
        self.case = case
        stage = Stage(case, "Rehearsal", now)
        self.operator, self.approver = stage.token(stage.operator), stage.token(stage.approver)
        self.traders = {
            code: stage.token(stage.cast(f"rehearsal{stage.operator.id}.{number}", TRADER, code))
            for number, code in enumerate(case.survivors)
        }

    def play(self, send: Send, pause: Callable[[], object], say: Callable[[str], object]) -> Result:
        """`pause` lets a little time pass. The result is the one that the server stored."""
        self.send = send
        self.default_id = self._step("defaults/", self._declaration())["default"]
        self.default = f"defaults/{self.default_id}/"
        for wave in self._waves():
            running = [(sale, self._hold(sale)) for sale in wave]
            say(f"Bids are in for {', '.join(sale.id for sale in wave)}. Waiting for the close.")
            for sale, path in running:
                while self._get(path)["status"] != "closed":
                    pause()
                if isinstance(sale, HedgingAuction):
                    self._settle(sale, path)
                for code in sale.excused_after_close:
                    self._step(path + "excuses/", {"member": code, "reason": REASON})
        for item in self._items():
            send("POST", self.default + "items/", self.operator, item)
        self._step(self.default + "publication/", None)
        return Result.model_validate(self._get(self.default + "publication/")["result"])

    def _get(self, path: str) -> Json:
        return self.send("GET", path, self.operator, None)

    def _step(self, path: str, body: Json | None) -> Json:
        proposal = self.send("POST", path, self.operator, body)
        return self.send("POST", f"proposals/{proposal['id']}/approval/", self.approver, None)

    def _declaration(self) -> Json:
        case = self.case
        own = case.model_dump(mode="json", include={"name", "date", "fx", "parameters"})
        groups = {
            code: case.groups[code].model_dump(mode="json", exclude={"total_margin", "relevant"})
            for code in case.relevant
        }
        return own | {"member": case.defaulter, "reason": REASON, "groups": groups}

    def _waves(self) -> list[list[Sale]]:
        """All auctions run at once, but a unit is offered again only after its last auction."""
        waves: list[list[Sale]] = [list(self.case.hedging_auctions)]
        units = [(sale.group, sale.currency) for sale in self.case.dm_auctions]
        for index, sale in enumerate(self.case.dm_auctions):
            earlier = units[:index].count(units[index])
            waves += [[]] if earlier == len(waves) else []
            waves[earlier].append(sale)
        return [wave for wave in waves if wave]

    def _hold(self, sale: Sale) -> str:
        seconds = round(WINDOW_SECONDS + SECONDS_A_BID * len(sale.bids))
        later = {"id", "bids", "first_offer_accepted", "second_offer", "unpaid_penalties"}
        terms = sale.model_dump(mode="json", exclude={*later, "excused_after_close"})
        terms |= {"code": sale.id, "window_seconds": seconds}
        if isinstance(sale, HedgingAuction):
            step = self._step(
                self.default + "hedging-auctions/", terms | {"offer_seconds": OFFER_SECONDS}
            )
        else:
            selected: dict[str, list[str]] = {}
            for bid in sale.bids:
                selected.setdefault(bid.member, []).extend([bid.by] if bid.by else [])
            terms["selected_participants"] = {code: by for code, by in selected.items() if by}
            step = self._step(self.default + "dm-auctions/", terms)
        path, standing = f"auctions/{step['subject']}/", set()
        for given in sale.bids:
            ticket: Json = given.model_dump(mode="json", exclude_defaults=True) | {"confirm": True}
            trader = self.traders[ticket.pop("by", given.member)]
            if ticket.get("lines") or "price" in ticket:
                standing.add(given.member)
            elif given.member in standing:
                standing.remove(given.member)
                ticket = {"member": given.member, "withdrawn": True, "confirm": True}
            else:
                continue  # A withdrawal of nothing.
            self.send("POST", path + "bids/", trader, ticket)
        return path

    def _settle(self, sale: HedgingAuction, path: str) -> None:
        offered = self._answer(path, 1, sale.first_offer_accepted)
        unsold = self._get(path + "result/")["result"]["unsold_units"]
        if sale.second_offer and unsold and offered - set(sale.first_offer_accepted):
            price = sale.second_offer.model_dump(mode="json", include={"price"})
            self.send("POST", path + "second-offer/", self.operator, price)
            self._answer(path, 2, sale.second_offer.accepted)

    def _answer(self, path: str, number: int, accepting: tuple[str, ...]) -> set[str]:
        offers = self._get(path + "offers/")["results"]
        offered = {offer["member"] for offer in offers if offer["round"] == number}
        for code in (*accepting, *sorted(offered - set(accepting))):
            answer = {"accept": code in accepting}
            self.send("POST", f"{path}offers/{number}/", self.traders[code], answer)
        return offered

    def _items(self) -> Iterator[Json]:
        case = self.case
        for trade in case.independent_trades:
            yield {"kind": "independent_trade", **trade.model_dump(mode="json")}
        if case.indemnity:
            yield {"kind": "indemnity", **case.indemnity.model_dump(mode="json")}
        for sale in case.dm_auctions:
            for code in sorted(set(sale.unpaid_penalties) & set(sale.mandatory)):
                yield {"kind": "unpaid_penalty", "auction": sale.id, "member": code}
        for group in case.relevant:
            for code, cents in resources.delivered(case, group).items():
                if cents:
                    paid = {"member": code, "group": group, "amount": str(from_minor(cents))}
                    yield {"kind": "further_contribution", **paid}
        if case.recovered:
            yield {"kind": "recovery", "amount": str(case.recovered)}
