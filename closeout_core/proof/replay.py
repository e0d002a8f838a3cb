"""Working the results out again from a journal's entries and its opened bids."""

from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any

from pydantic import ValidationError

from closeout_core.money import rounded
from closeout_core.proof import digests
from closeout_core.proof.receipts import SEAL
from closeout_core.proof.shelf import Shelf
from closeout_core.proof.signatures import Json, ProofFault, check
from closeout_core.proof.windows import DEADLINES, WINDOW, check_window
from closeout_core.rulebook import dm, hedging
from closeout_core.rulebook.calculation import calculate, decide_dm, decide_hedging, formulas_of
from closeout_core.rulebook.case import Case, DmAuction, HedgingAuction
from closeout_core.values import Faults, Frozen


class Replay:
    """Decides a journal's auctions and defaults again, and raises ProofFault where they differ."""

    def __init__(self, entries: Shelf, others: Shelf) -> None:
        """Entries lie by action and subject. `others` has the opened bids, by their receipts."""
        self.entries, self.others = entries, others
        self.reserves: list[str] = []  # The auctions whose reserve price has been proved.
        for entry in entries.get("default.opened"):
            others.put("case", entry["default"], entry["detail"]["case"])
        self.defaulted = {e["detail"]["member"]: e["seq"] for e in self._all("default.declared")}

    def _all(self, *actions: str, subject: str | None = None) -> list[Json]:
        return list(self.entries.get(*actions, subject=subject))

    def _last(self, kind: str, subject: object) -> Any:
        return [None, *self.others.get(kind, subject=subject)][-1]

    def check_auctions(self) -> list[str]:
        """Decide each closed auction again, and name them. Call it before `check_default`."""
        names = []
        for close in self.entries.get("auction.closed"):
            names.append(close["detail"]["auction"])
            try:
                self.others.put("closed", close["default"], (close, self._decide_again(close)))
            except ProofFault as error:
                place = f"entry {close['seq']}, the close of {names[-1]}"
                raise ProofFault(f"{place}: {error}") from None
        return names

    def _decide_again(self, close: Json) -> HedgingAuction | DmAuction:
        told, subject = close["detail"], close["subject"]
        if len(self._all("auction.closed", "auction.cancelled", subject=subject)) > 1:
            raise ProofFault("the auction was ended more than once")
        bids = self._counted(close)
        last = {bid["member"]: bid for bid in bids}
        standing = [
            bid["commitment"] for bid in last.values() if not bid["prices"].get("withdrawn")
        ]
        # By whichever key was in use then: the head, whose key is pinned, vouches for this entry.
        check(told["seal"], SEAL, ())
        if digests.Tree(told["seed"], standing).digest != told["seal"]["digest"]:
            raise ProofFault("the signed digest is not that of the bids counted")
        facts: HedgingAuction | DmAuction
        result: hedging.HedgingResult | dm.DmResult
        case = _case(self._last("case", close["default"]) | {"fx": told["fx"]})
        if "hedge_side" in told["terms"]:
            quotes = [{"member": bid["member"], **bid["prices"]} for bid in bids]
            facts = HedgingAuction.model_validate(told["terms"] | {"bids": quotes})
            result = decide_hedging(facts, case)
        else:
            prices = [{"member": b["member"], "by": _other(b), **b["prices"]} for b in bids]
            facts = DmAuction.model_validate(
                told["terms"] | {"bids": prices} | self._reserve(close)
            )
            result = decide_dm(facts, case)
        if not _is_told(result, told["result"], "working"):
            raise ProofFault("the result recorded does not follow from the bids")
        before = [e for e in self._all(*WINDOW, subject=subject) if e["seq"] < close["seq"]]
        check_window(before, close, _listed(told["terms"]), len(standing))
        return facts

    def _reserve(self, close: Json) -> Json:
        """The reserve price that was fixed before the start. No other can count."""
        announced = self._all("auction.announced", subject=close["subject"])[0]
        if "reserve_price" in close["detail"]["terms"]:
            raise ProofFault("its reserve price was not fixed before the start")
        if (committed := announced["detail"].get("reserve_commitment")) is None:
            return {}
        if (opened := self._last("opened", committed)) is None:
            raise ProofFault("its reserve price is not opened")
        if digests.reserve_commitment(opened["salt"], opened["price"]) != committed:
            raise ProofFault("its reserve price is not the one committed to before the start")
        self.reserves.append(close["detail"]["auction"])
        return {"reserve_price": opened["price"]}

    def _counted(self, close: Json) -> list[Json]:
        """Every bid that was acknowledged, but for those of firms that had dropped out."""
        subject, terms = close["subject"], close["detail"]["terms"]
        about = self._all(*DEADLINES, "firm.excused", subject=subject)
        before = [entry for entry in about if entry["seq"] < close["seq"]]
        deadline = [e["detail"]["closes_at"] for e in before if e["action"] in DEADLINES][-1]
        out = {code for code, seq in self.defaulted.items() if seq < close["seq"]}
        excused = {e["detail"]["member"] for e in before if e["action"] == "firm.excused"}
        listed = _listed(terms)
        placed = self._all("bid.placed", "bid.withdrawn", subject=subject)
        counted, bids = set(close["detail"]["counted"]), []
        for entry in sorted(placed, key=lambda e: (datetime.fromisoformat(e["at"]), e["seq"])):
            bid = entry["detail"]
            late = datetime.fromisoformat(entry["at"]) >= datetime.fromisoformat(deadline)
            if late or entry["seq"] > close["seq"]:
                raise ProofFault(f"the bid of entry {entry['seq']} was taken after the deadline")
            if (opened := self._last("opened", bid["receipt"])) is None:
                raise ProofFault(f"the bid of entry {entry['seq']} is not opened")
            parties = (subject, bid["member"], bid["bidder"])
            if digests.commitment(opened["salt"], *parties, opened["prices"]) != bid["commitment"]:
                raise ProofFault(f"the bid of entry {entry['seq']} is not the one committed to")
            if bid["receipt"] in counted and bid["member"] in listed:
                bids.append(bid | {"prices": opened["prices"]})
            elif not ({bid["member"], bid["bidder"]} & out or bid["member"] in excused):
                raise ProofFault(f"the bid of entry {entry['seq']} was left out without a reason")
        return bids

    def check_default(self, line: Json) -> Json:
        """Check that a case has the journal's auctions, and that its result follows from it."""
        case, opened = _case(line["case"]), _case(self._last("case", line["default"]))
        if (case.formulas, case.house_rules) != (opened.formulas, opened.house_rules):
            raise ProofFault(f"{case.name}: its rules are not those that it was declared under")
        held: list[HedgingAuction | DmAuction] = [*case.hedging_auctions, *case.dm_auctions]
        told = {(type(each), each.id): each for each in held}
        for close, facts in self.others.get("closed", subject=line["default"]):
            if stated := told.pop((type(facts), facts.id), None):
                self._compare(close, facts, stated, line["as_of"])
            elif close["seq"] <= line["as_of"]:
                raise ProofFault(f"{case.name}: {facts.id} is left out of its result")
        if told:
            raise ProofFault(f"{case.name}: its result has an auction that the journal does not")
        result = calculate(case)
        if not _is_told(result, line["result"]):
            raise ProofFault(f"{case.name}: its result does not follow from its case")
        loss = f"{rounded(sum(map(Fraction, result.losses.values())), case.currency):f}"
        told_of = {"name": case.name, "loss": loss, "currency": case.currency}
        return told_of | {"provisional": result.provisional}

    def _compare(
        self,
        close: Json,
        facts: HedgingAuction | DmAuction,
        stated: HedgingAuction | DmAuction,
        as_of: int,
    ) -> None:
        about = self._all("firm.excused", "offer.made", "offer.answered", subject=close["subject"])
        later = [entry for entry in about if entry["seq"] > close["seq"]]

        def agrees(codes: Sequence[str], action: str, **detail: object) -> bool:
            """The case was read while the journal may have been growing."""
            found = [
                e for e in later if e["action"] == action and e["detail"] | detail == e["detail"]
            ]
            known = sum(entry["seq"] <= as_of for entry in found)
            members = [entry["detail"]["member"] for entry in found]
            return len(codes) >= known and list(codes) == members[: len(codes)]

        changing = {
            "first_offer_accepted",
            "second_offer",
            "excused_after_close",
            "unpaid_penalties",
        }
        sound = facts.model_dump(exclude=changing) == stated.model_dump(exclude=changing)
        sound &= agrees(stated.excused_after_close, "firm.excused")
        if isinstance(stated, HedgingAuction):
            second = stated.second_offer
            sound &= agrees(stated.first_offer_accepted, "offer.answered", round=1, accepted=True)
            sound &= agrees(
                second.accepted if second else (), "offer.answered", round=2, accepted=True
            )
            offers = [e["detail"] for e in later if e["action"] == "offer.made"]
            prices = {offer["price"] for offer in offers if offer["round"] == 2}
            sound &= not second or prices <= {f"{second.price:f}"}
        if not sound:
            raise ProofFault(f"{facts.id} in the default's case is not as the journal has it")


def _case(stated: Json) -> Case:
    case = Case.model_validate(stated)
    try:
        formulas_of(case)
    except Faults as error:
        raise ProofFault(f"{case.name}: {error.faults[0][1]}") from None
    return case


def _is_told(result: Frozen, told: Json, *but: str) -> bool:
    """Whether a journal states this result. That of an earlier release lacks the newer fields."""
    worked_out = result.model_dump(mode="json", exclude=set(but))
    try:
        return worked_out in (
            told,
            type(result).model_validate(told).model_dump(mode="json", exclude=set(but)),
        )
    except ValidationError:
        return False


def _listed(terms: Json) -> set[str]:
    return {code for name in ("invited", "mandatory", "voluntary") for code in terms.get(name, ())}


def _other(bid: Json) -> str | None:
    return None if bid["bidder"] == bid["member"] else str(bid["bidder"])
