"""A currency written beside a price, as in `USD -35m`. It must be the auction's own."""

import re
from typing import Any, Self

from pydantic import ModelWrapValidatorHandler, PrivateAttr, model_validator

from closeout_core.amount_parser import LONGEST, SCALES
from closeout_core.tables.numbers import SIGNS
from closeout_core.values import Faults, Frozen

LABEL = re.compile(r"[€$£¥]|(?<![a-z])[a-z]{3}(?![a-z])", re.IGNORECASE)
LINE_PRICES = ("price", "price_a", "price_b")
DIGIT = re.compile(r"[0-9]")
SIGN_ALONE = re.compile(r"[\s()+\-\u2212\u2013]*")


def split_label(text: str) -> tuple[str, str]:
    """The currency before or after a price, if there is one, and the price without it."""
    for found in LABEL.finditer(text) if len(text) <= LONGEST else ():
        before, after = text[: found.start()], text[found.end() :]
        at_one_end = SIGN_ALONE.fullmatch(before) or SIGN_ALONE.fullmatch(after)
        if at_one_end and DIGIT.search(text) and found[0].lower() not in SCALES:
            return found[0].upper(), before.strip() + after.strip()
    return "", text


def require_currency(text: str, currency: str) -> None:
    if split_label(text)[0] not in ("", currency, SIGNS.get(currency)):
        raise ValueError(f'"{text}" is not an amount in {currency}, the currency of this auction')


class Labelled(Frozen):
    """An input whose prices may name a currency.

    It is read before its auction is known, so it remembers them for `require_currency`.
    """

    _labelled: tuple[tuple[str, str], ...] = PrivateAttr(())

    @model_validator(mode="wrap")
    @classmethod
    def _take_labels_off(cls, given: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        labelled = []

        def bare(holder: Any, place: str, *names: str) -> Any:
            for name in names if isinstance(holder, dict) else ():
                if type(text := holder.get(name)) is str and (parts := split_label(text))[0]:
                    labelled.append((place + name, text))
                    holder = holder | {name: parts[1]}
            return holder

        given = bare(given, "", "price")
        if isinstance(given, dict) and isinstance(given.get("lines"), list):
            lines = enumerate(given["lines"])
            given = given | {
                "lines": [bare(line, f"lines[{at}].", *LINE_PRICES) for at, line in lines]
            }
        model = read(given)
        if labelled:
            model._labelled = tuple(labelled)
        return model

    def require_currency(self, currency: str) -> None:
        """Raises `Faults` for each price that named another currency."""
        faults = []
        for place, text in self._labelled:
            try:
                require_currency(text, currency)
            except ValueError as error:
                faults.append((place, str(error)))
        if faults:
            raise Faults(faults)
