"""How a figure came about, so that anyone can check it by hand."""

from closeout_core.values import Frozen


class Working(Frozen):
    figure: str
    value: str
    clause: str
    formula: str
    inputs: dict[str, str]
