"""What is left to do in a default once everything is sold."""

from collections.abc import Iterator

from django.urls import reverse

from defaults.models import Default
from portal.steps import Step
from rulebook.money import written
from rulebook.values import Amount


def finishing_steps(default: Default, uncovered: Amount, published: bool) -> Iterator[Step]:
    waterfall = reverse("waterfall", args=[default.id])
    if uncovered:
        text = f"{written(uncovered)} is uncovered. Enter Further Contributions as they arrive."
        yield Step(text=text, action="Open the waterfall", url=waterfall)
    if published:
        yield Step(text="The result is published.", action="See who pays", url=waterfall)
    else:
        text = "Everything is sold. Check who pays, then publish the result to the members."
        yield Step(text=text, action="Open the waterfall", url=waterfall)
