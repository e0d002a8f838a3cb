"""The trades of a document, wherever a message or report has put them, and whose side to take."""

from collections import Counter
from typing import NamedTuple

from lxml import etree

from closeout_core.swaps.readers.fpml.node import Findings, FpmlFault, Node
from closeout_core.swaps.readers.fpml.surroundings import account_of, in_words, stated_terms
from closeout_core.swaps.readers.fpml.trade import TradeWithParties, read_trade
from closeout_core.swaps.readers.fpml.xml import XmlDocument, local_name
from closeout_core.swaps.readers.result import TradeImport
from closeout_core.tables import FileFault, shown
from closeout_core.tables.faults import file_fault

Element = etree._Element


class FoundTrade(NamedTuple):
    """A trade that has been read, before its side is chosen."""

    element: Element  # emptied, but still in its place
    line: int
    sided: TradeWithParties
    terms: list[tuple[str, str]]  # as stated, if `sided` cannot hold them all
    named: tuple[str, ...]  # the references to the parties in `terms`


def read_fpml(name: str, data: bytes, party: str | None, sides: Counter[str]) -> TradeImport:
    """The trades of an FpML document. Raises FileFaults where none can be read.

    It counts the sides taken in `sides`.
    """
    result, found = TradeImport(), []
    document = XmlDocument(name, data)
    for element in document.each("trade"):
        if "FpML-4" in element.tag:
            raise file_fault(name, "is FpML 4; export it as FpML 5")
        if len(element) == 1 and local_name(element[0]) == "dataDocument":
            continue  # a report's own wrapper around a trade that has been read
        if entry := _read(name, element, result):
            found.append(entry)
    if not found and not result.faults:
        raise file_fault(name, _why_empty(document.root))

    # Parties follow the trades, so sides can only be settled now.
    directory = _Directory()
    cleared = {_clearing(entry) for entry in found if _stage(entry) == "cleared"}
    strangers: dict[Element, FileFault] = {}
    ours = set()
    for entry in found:
        if _stage(entry) == "submitted" and _clearing(entry) in cleared:
            continue  # the cleared trades have replaced it
        trade, references = entry.sided
        names = [directory.names(entry.element, reference) for reference in references]
        side = _side(party, references, names)
        # One message may hold both halves of a novation, of which only one is the party's.
        group = _clearing(entry) if _stage(entry) == "cleared" else entry.element
        if side is None:
            known = " and ".join(shown(" / ".join(each[:2])) for each in names)
            message = f"{shown(party or '')} is not one of the trade's two parties, {known}"
            strangers[group] = FileFault(name, f"line {entry.line}", message)
            continue
        ours.add(group)
        result.trades.append(trade.opposite() if side else trade)
        result.parties.append(tuple(map(tuple, names[::-1] if side else names)))
        if names:
            sides[names[side][0]] += 1
        at = trade.place, trade.id
        if account := account_of(entry.element):
            result.accounts[at], result.account_kinds[account[0]] = account
        if entry.terms and len(entry.named) == 2:
            known_as = [directory.names(entry.element, reference) for reference in entry.named]
            if (holder := _side(party, entry.named, known_as)) is not None:
                result.terms[at] = {"terms": in_words(entry.terms, entry.named[holder])}
    result.faults += (fault for group, fault in strangers.items() if group not in ours)
    return result


def _read(name: str, element: Element, result: TradeImport) -> FoundTrade | None:
    findings = Findings()
    line: int = element.sourceline or 0  # type: ignore[assignment]
    try:
        sided = read_trade(Node(element, findings), f"{name}, line {line}")
        if not findings.faults:
            result.notes += (f"{sided.trade.place}: {n}" for n in dict.fromkeys(findings.notes))
            whole = sided.parties and not sided.trade.unsupported
            return FoundTrade(element, line, sided, *(([], ()) if whole else stated_terms(element)))
    except FpmlFault as fault:
        findings.faults.append(fault)
    finally:
        findings.ids.clear()  # a cycle, and the collector is off
    faults = dict.fromkeys((fault.line, str(fault)) for fault in findings.faults)
    result.faults += (FileFault(name, f"line {at}", message) for at, message in sorted(faults))
    findings.faults.clear()
    return None


def _why_empty(root: Element) -> str:
    if next(root.iter("{*}tradeReferenceInformation", "{*}tradeReference"), None) is not None:
        return f"holds no trade: this {local_name(root)} message refers to trades, without terms"
    return f"holds no FpML trade element (its root is {shown(local_name(root))})"


def _stage(entry: FoundTrade) -> str:
    parent = entry.element.getparent()
    return "" if parent is None else local_name(parent)


def _clearing(entry: FoundTrade) -> Element:
    return [entry.element, *entry.element.iterancestors()][:3][-1]


def _side(party: str | None, references: tuple[str, ...], names: list[list[str]]) -> int | None:
    if party is None or not references:
        return 0
    if party in references:
        return references.index(party)
    wanted = party.strip().casefold()
    matches = [side for side in (0, 1) if wanted in map(str.casefold, names[side])]
    return matches[0] if len(matches) == 1 else None


class _Directory:
    """What each party is called. In a report, the same reference recurs in every document."""

    def __init__(self) -> None:
        self._by_scope: dict[Element, dict[str, list[str]]] = {}

    def names(self, trade: Element, reference: str) -> list[str]:
        for scope in trade.iterancestors():
            if scope not in self._by_scope:
                self._by_scope[scope] = {
                    party.get("id", ""): [
                        text
                        for label in party.iterchildren("{*}partyId", "{*}partyName")
                        if (text := (label.text or "").strip())
                    ]
                    for party in scope.iterchildren("{*}party")
                }
            if reference in self._by_scope[scope]:
                return list(dict.fromkeys([*self._by_scope[scope][reference], reference]))
        return [reference]
