"""The questions that every check of a case asks, and the faults that they collect."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from closeout_core.money import ZERO, require_minor
from closeout_core.rulebook.case import Case


class Checker:
    """A collector of a case's faults, each with its place."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.faults: list[tuple[str, str]] = []

    def need(self, holds: bool, place: str, cause: str) -> bool:
        if not holds:
            self.faults.append((place, cause))
        return holds

    def member(self, place: str, code: str) -> bool:
        return self.need(code in self.case.members, place, f"unknown member {code}")

    def survivor(self, place: str, code: str) -> bool:
        return self.member(place, code) and self.need(
            code != self.case.defaulter, place, f"{code} is the defaulter, and takes no part"
        )

    def group(self, place: str, code: str) -> bool:
        return self.need(code in self.case.groups, place, f"unknown group {code}")

    def relevant(self, place: str, code: str) -> None:
        if self.group(place, code):
            self.need(self.case.groups[code].relevant, place, f"{code} is not a relevant group")

    def currency(self, place: str, code: str) -> bool:
        known = code == self.case.currency or code in self.case.fx
        return self.need(known, place, f"unknown currency {code}: it has no rate in fx")

    def amount(self, place: str, amount: Decimal | None, currency: str) -> None:
        try:
            require_minor(amount or ZERO, currency)
        except ValueError as error:
            self.faults.append((place, str(error)))

    def once(self, place: str, codes: Iterable[str]) -> None:
        for code, count in Counter(codes).items():
            self.need(count == 1, place, f"{code} is repeated")

    def firms(self, place: str, codes: tuple[str, ...]) -> None:
        self.once(place, codes)
        for code in codes:
            self.survivor(place, code)
