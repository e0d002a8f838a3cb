"""Uploading trades and market data, and the margin's settings."""

from typing import Any

from django.forms import ValidationError

from closeout.apps.portfolio.uploads import MarketFiles, TradeFiles
from closeout.apps.portfolio.valuations import NewValuation, latest_terms
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from members.defaults.models import Default


class TradesForm(forms.ActionForm):
    """The form for uploading the defaulter's trades."""

    model = TradeFiles
    title = "Upload the defaulter's trades"
    intro = "You will see what was read, or every fault by its row, before anything joins the book."
    button = "Read the files"
    files = forms.Uploads(  # type: ignore[assignment]
        label="Files", help_text="FpML, a CB202 report, or Eurex's table as CSV or XLSX; or zips."
    )
    party = forms.text(
        "The defaulter's party id",
        "For FpML. By default, each trade's first party.",
        required=False,
    )

    def __init__(self, call: Call, default: Default) -> None:
        super().__init__(call)
        self.fields["group"] = forms.choice("Liquidation group", choices.relevant_groups(default))


class MarketForm(forms.ActionForm):
    """The form for uploading market data in a default."""

    model = MarketFiles
    title = "Upload market data"
    intro = "Each file replaces the earlier one of its name. The portfolio is then valued again."
    button = "Read the files"
    files = forms.Uploads(  # type: ignore[assignment]
        label="Files",
        help_text="A zip of the market folder; or curves named like EUR-ESTR.csv, and fixings and "
        "exchange rates as their publishers serve them.",
    )


class MarginForm(EditForm[Default]):
    """The form for the settings of the Initial Margin."""

    model = NewValuation
    title = "Initial Margin settings"
    intro = (
        "The margin is a historical simulation by full revaluation. If the portfolio can be valued "
        "with these settings, they stay in use."
    )
    button = "Value the portfolio"
    confidence = forms.amount("Confidence", "Such as 0.995.")
    horizon = forms.amount("Horizon, in business days")
    look_back = forms.amount("Look-back, in scenarios")
    stress_periods = forms.long_text(
        "Stress periods", "One a line, such as 2020-02-20 2020-04-30.", required=False
    )

    def __init__(self, call: Call, default: Default) -> None:
        group = call.request.POST.get("group") or call.request.GET.get("group", "")
        self.group = group if group in default.opening.relevant else default.opening.relevant[0]
        super().__init__(call, default, {"group": self.group})
        # With a choice of groups, one group's settings would replace another's unseen.
        only = [each for each in choices.relevant_groups(default) if each[0] == self.group]
        self.fields["group"] = forms.choice("Liquidation group", only)

    def stored(self, row: Default) -> dict[str, Any]:
        terms = latest_terms(row, self.group)
        periods = "\n".join(f"{first} {last}" for first, last in terms.stress_periods)
        return dict(terms) | {"stress_periods": periods}

    def clean_stress_periods(self) -> list[Any]:
        periods = [line.split() for line in self.cleaned_data["stress_periods"].splitlines()]
        if any(len(period) not in (0, 2) for period in periods):
            raise ValidationError("Give a first and a last day on each line.")
        return [period for period in periods if period]
