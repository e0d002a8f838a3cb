"""A step that a page asks of its reader."""

from closeout_core.values import Frozen


class Step(Frozen):
    """Something that is expected of the reader, with the page on which to do it."""

    text: str
    action: str = ""
    url: str = ""
    urgent: bool = False
