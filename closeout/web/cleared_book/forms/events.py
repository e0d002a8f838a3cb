"""A form for each kind of index event."""

from typing import Any

from django.forms import Field

from closeout.apps.clearing.market import event_terms
from closeout.web.common import forms


def _index() -> Field:
    return forms.text("Index", "As its fixings are named, such as EUR-EURIBOR-6M.")


def _spread() -> Field:
    return forms.amount("Spread over the successor, per cent", required=False)


class EventForm(forms.ActionForm):
    """What the forms for index events share."""

    kind, occasion = "", ""
    button = "Announce it"

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return given | {"kind": self.kind}


class CorrectionForm(EventForm):
    """The form for a corrected level of an index."""

    model, kind, title = event_terms.IndexCorrection, "correction", "Correct a level"
    occasion = forms.house_words("An administrator has corrected a level (1.8.1).")
    intro = "A run that used the wrong level is done again, and the next run pays the difference."
    index = _index()
    day = forms.day("Day that the level is for")
    rate = forms.amount("Corrected level, per cent")
    displayed_at = forms.moment("When the wrong level was first shown")
    corrected_at = forms.moment("When its administrator corrected it")
    period_minutes = forms.amount(
        "The administrator's time for corrections, in minutes", "If over an hour.", required=False
    )


class NonPublicationForm(EventForm):
    """The form for a day on which an index was not published."""

    model, kind, title = event_terms.NonPublication, "non_publication", "Fill a missing level"
    occasion = forms.house_words("A level was not published (1.8.3).")
    intro = "The last published level applies, unless a rate is recommended for a term index."
    index = _index()
    day = forms.day("Day without a level")
    recommended = forms.amount("Recommended rate, per cent", required=False)


class CessationForm(EventForm):
    """The form for the cessation of an index."""

    model, kind, title = event_terms.Cessation, "cessation", "Announce a cessation"
    occasion = forms.house_words("An index ends for good (1.8.2).")
    intro = "From that day's run its successor applies. With none, its trades are settled in cash."
    index = _index()
    day = forms.day("Index Cessation Date")
    successor = forms.text(
        "Successor Index",
        "Such as EUR-ESTR. Without one, every trade that still needs the index ends.",
        required=False,
    )
    spread = _spread()
    spread_on_fixed_leg = forms.tick(
        "Move the spread to the fixed leg",
        "Such swaps are rewritten, and their change compensated.",
    )


class DiscontinuedTenorForm(EventForm):
    """The form for a tenor that is discontinued."""

    model, kind = event_terms.DiscontinuedTenor, "discontinued_tenor"
    title = "Discontinue a tenor"
    occasion = forms.house_words("One tenor ends, and the others go on (1.8.2 (8)).")
    intro = "From that day its rate is interpolated between two tenors that go on."
    index = _index()
    day = forms.day("First day without it")
    shorter = forms.text("Next shorter tenor", "Such as EUR-EURIBOR-3M.")
    longer = forms.text("Next longer tenor", "Such as EUR-EURIBOR-12M.")


class ConversionForm(EventForm):
    """The form for converting trades to another index."""

    model, kind, title = event_terms.IndexConversion, "conversion", "Announce a conversion"
    occasion = forms.house_words("Trades are to move to another index before theirs ends (1.8.4).")
    intro = (
        "That day's run moves every trade to the new index, and compensates its change in value."
    )
    index = _index()
    day = forms.day("Effective date", "At least 15 Business Days ahead, unless it is postponed.")
    successor = forms.text("New index", "Such as EUR-ESTR.")
    spread = _spread()


class SwitchForm(EventForm):
    """The form for switching a currency's discounting."""

    model, kind, title = event_terms.DiscountingSwitch, "switch", "Switch a discount curve"
    occasion = forms.house_words(
        "A currency is to be discounted on another overnight index (2.1.6 (2))."
    )
    intro = "That day's run compensates each account for the change in its evaluation prices."
    currency = forms.text("Currency")
    day = forms.day("Effective date")
    successor = forms.text("New overnight index", "For discounting and for Price Alignment.")
    uncompensated_because = forms.text(
        "Ground for paying no compensation", "Members read it. Usually empty.", required=False
    )


FORMS = {form.kind: form for form in EventForm.__subclasses__()}
