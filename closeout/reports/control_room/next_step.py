"""The step that the control room shows: with its deadline, and the other ways of taking it."""

from datetime import datetime

from pydantic import Field

from closeout.reports.steps import Step


class NextStep(Step):
    """A step in a default, with its deadline and the other ways of taking it."""

    due_at: datetime | None = None
    others: list[tuple[str, str]] = Field([], description="Other ways on: a label and an address.")
    reading: bool = Field(False, description="Whether an auditor can open `url` too.")
