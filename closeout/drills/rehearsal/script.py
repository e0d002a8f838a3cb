"""Plays a case file through the API, step by step, as its operators and traders would."""

from collections.abc import Callable
from datetime import datetime
from typing import assert_never

from closeout.drills.drill_house import DrillHouse, declaration_of
from closeout.drills.rehearsal.firms import Arrangements
from closeout.drills.rehearsal.fund import settle_fund
from closeout.drills.rehearsal.operators import Json, Operators, Send
from closeout_core.rulebook.case import Case, DmAuction, HedgingAuction
from closeout_core.rulebook.result import Result
from members.models import TRADER, Role

Sale = HedgingAuction | DmAuction

REASON = "Rehearsal"
# A window is as short as a busy machine allows; an offer ends early, once all have answered.
WINDOW_SECONDS, SECONDS_A_BID, OFFER_SECONDS = 4, 0.25, 3600


class Rehearsal:
    """One case file as a drill, with a token for each person who plays in it."""

    def __init__(self, case: Case, now: datetime) -> None:
        self.case = case
        stage = DrillHouse(case, "Rehearsal", now)
        self.operator, self.approver = stage.token(stage.operator), stage.token(stage.approver)
        self.traders, self.coordinators = (
            {
                code: stage.token(stage.cast(f"{kind}{stage.operator.id}.{number}", kind, code))
                for number, code in enumerate(case.survivors)
            }
            for kind in (TRADER, Role.Kind.COORDINATOR)
        )

    def play(self, send: Send, pause: Callable[[], object], say: Callable[[str], object]) -> Result:
        """Play the case, and return the result that the server stored.

        `pause` lets a little time pass.
        """
        self.send, self.operators = send, Operators(send, self.operator, self.approver)
        self.arrangements = Arrangements(self.case, self.operators, self.coordinators)
        self.arrangements.make()
        declared = self.operators.step("defaults/", declaration_of(self.case, REASON))
        self.default_id = declared["default"]
        self.default = f"defaults/{self.default_id}/"
        for wave in self._waves():
            running = [(sale, self._hold(sale)) for sale in wave]
            say(f"Bids are in for {', '.join(sale.id for sale in wave)}. Waiting for the close.")
            for sale, path in running:
                while (status := self.operators.get(path)["status"]) != "closed":
                    if status == "held":  # The machine stalled, but every bid has its receipt.
                        self.operators.step(path + "decision/", {"reason": REASON})
                    pause()
                match sale:
                    case HedgingAuction():
                        self._settle(sale, path)
                    case DmAuction():
                        pass  # It has no residual offers.
                    case _:
                        assert_never(sale)
                if codes := list(sale.excused_after_close):
                    self.operators.step(path + "excuses/", {"members": codes, "reason": REASON})
        return settle_fund(self.case, self.default, self.operators)

    def _waves(self) -> list[list[Sale]]:
        """The auctions in groups that run together.

        All auctions run at once, but for a repeat, and a lot of a currency that was offered whole.
        """
        waves: list[list[Sale]] = [list(self.case.hedging_auctions)]
        last: dict[tuple[str, str, str | None], int] = {}  # The wave of each lot's last auction.
        for sale in self.case.dm_auctions:
            before = ((sale.group, sale.currency, lot) for lot in (sale.lot, None))
            wave = 1 + max(last.get(lot, -1) for lot in before)
            waves += [[]] if wave == len(waves) else []
            waves[wave].append(sale)
            last[sale.group, sale.currency, sale.lot] = wave
        return [wave for wave in waves if wave]

    def _hold(self, sale: Sale) -> str:
        seconds = round(WINDOW_SECONDS + SECONDS_A_BID * len(sale.bids))
        later = {"id", "bids", "first_offer_accepted", "second_offer", "unpaid_penalties"}
        terms = sale.model_dump(mode="json", exclude={*later, "excused_after_close"})
        terms |= {"code": sale.id, "window_seconds": seconds}
        match sale:
            case HedgingAuction():
                route, terms = "hedging-auctions/", terms | {"offer_seconds": OFFER_SECONDS}
            case DmAuction():
                route = "dm-auctions/"
                self.arrangements.oblige(sale.group, terms.pop("mandatory"))
                rest = self.case.groups[sale.group].awaiting_auction.get(sale.currency)
                terms |= {"rest_value": f"{rest:f}"} if sale.lot and rest is not None else {}
            case _:
                assert_never(sale)
        step = self.operators.step(self.default + route, terms)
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
        unsold = self.operators.get(path + "result/")["result"]["unsold_units"]
        if sale.second_offer and unsold and offered - set(sale.first_offer_accepted):
            price = sale.second_offer.model_dump(mode="json", include={"price"})
            self.send("POST", path + "second-offer/", self.operator, price)
            self._answer(path, 2, sale.second_offer.accepted)

    def _answer(self, path: str, number: int, accepting: tuple[str, ...]) -> set[str]:
        offers = self.operators.get(path + "offers/")["results"]
        offered = {offer["member"] for offer in offers if offer["round"] == number}
        for code in (*accepting, *sorted(offered - set(accepting))):
            answer = {"accept": code in accepting}
            self.send("POST", f"{path}offers/{number}/", self.traders[code], answer)
        return offered
