"""A trade's elements, which remember whether they were read, so that no term is dropped."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TypeVar

from lxml import etree

from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.fpml.xml import DEPTH, local_name
from closeout_core.swaps.trade import Unsupported
from closeout_core.tables import Dates, shown

T = TypeVar("T")
DATES = Dates()


class FpmlFault(Exception):
    """What is wrong with an element, and its line."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


@dataclass(slots=True)
class Findings:
    """What reading one trade has turned up. All its nodes share it."""

    ids: dict[str, "Node"] = field(default_factory=dict)
    faults: list[FpmlFault] = field(default_factory=list)
    unsupported: list[Unsupported] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Node:
    """An element of a trade, which remembers whether it was read."""

    __slots__ = ("children", "findings", "href", "line", "name", "seen", "text")

    def __init__(self, element: etree._Element, findings: Findings, depth: int = 1) -> None:
        self.name = local_name(element)
        self.line: int = element.sourceline or 0  # type: ignore[assignment]
        if depth > DEPTH:
            raise FpmlFault(self.line, f"is nested deeper than the limit of {DEPTH} elements")
        self.text = (element.text or "").strip()
        self.href = element.get("href", "").strip()
        self.findings = findings
        self.seen = False
        self.children = [Node(child, findings, depth + 1) for child in element]
        if name := element.get("id"):
            findings.ids.setdefault(name.strip(), self)

    def all(self, name: str) -> list["Node"]:
        found = [child for child in self.children if child.name == name]
        for child in found:
            child.seen = True
        return found

    def find(self, name: str) -> "Node | None":
        for child in self.children:
            if child.name == name:
                child.seen = True
                return child
        return None

    def need(self, name: str) -> "Node":
        """The child with this name. Raises FpmlFault if there is none."""
        if child := self.find(name):
            return child
        raise self.malformed(f"has no {name}")

    def get(self, name: str, read: Callable[["Node"], T]) -> T | None:
        child = self.find(name)
        return read(child) if child else None

    def walk(self) -> Iterator["Node"]:
        for child in self.children:
            yield child
            if child.children:
                yield from child.walk()

    def target(self) -> "Node":
        """The element that its `href` refers to."""
        if self.href not in self.findings.ids:
            raise self.malformed(f"refers to {shown(self.href)}, which is not in the trade")
        return self.findings.ids[self.href]

    def malformed(self, message: str) -> FpmlFault:
        return FpmlFault(self.line, f"{self.name} {message}")

    def skip(self) -> None:
        """Pass over it and all within it."""
        self.seen = True
        for node in self.walk():
            node.seen = True

    def refuse(self, what: str = "") -> None:
        """Record it as a term that we do not support."""
        self.skip()
        message = f"{what} ({self.name})" if what else self.name
        self.findings.unsupported.append(Unsupported(self.name, f"{message} is not supported"))

    def parse(self, read: Callable[[str], T], stand_in: T) -> T:
        """Its text as `read` takes it, or else `stand_in`.

        A bad value is recorded, and reading goes on to find the trade's other faults.
        """
        try:
            if not self.text:
                raise ValueError("it is empty")
            return read(self.text)
        except ValueError as error:
            self.findings.faults.append(FpmlFault(self.line, f"{self.name}: {error}"))
            return stand_in

    def choice(self, choices: Mapping[str, T], stand_in: T) -> T:
        """What `choices` has for its text. Any other text is a term that we do not support."""
        for name, value in choices.items():
            if name.lower() == self.text.lower():
                return value
        self.refuse(shown(self.text))
        return stand_in

    def day(self) -> date:
        # XML Schema lets a date carry a time zone.
        return self.parse(lambda text: DATES.read(_without_zone(text)), date(2000, 1, 1))

    def number(self, check: Callable[[Decimal], Decimal] = values.amount) -> Decimal:
        return self.parse(lambda text: check(values.decimal(text)), Decimal(0))

    def rate(self) -> Decimal:
        return self.number(values.rate)

    def currency(self) -> str:
        return self.parse(values.currency, "")

    def flag(self) -> bool:
        return self.parse(_flag, False)


def _without_zone(text: str) -> str:
    return text[:10] if len(text) == 16 and text[10] in "+-" and text[13] == ":" else text


def _flag(text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"{shown(text)} is neither true nor false")
    return text.lower() in ("true", "1")
