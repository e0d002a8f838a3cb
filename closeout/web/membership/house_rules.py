"""The pages of the rules in force, and of trying and adopting others."""

import base64
import re
from typing import Any

from django.forms import CharField, FileField, Textarea
from django.http import HttpResponse

from closeout.callers.calls import Call, attachment
from closeout.reports.rules_in_force import rules_in_force
from closeout.web.common import choices, forms
from closeout.web.common.pages import FORM, page, proposed, show
from closeout.workflows.own_rules import adoption, trials
from closeout_core.fault_wording import sentence, told
from closeout_core.rulebook.house.commented_file import write_rules
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.rulebook.house.rules_file import MOST_BYTES, rules_text
from closeout_core.values import Faults
from journal.refusals import Refusal
from members.defaults.proposals import proposal_for
from members.models import FIRM, HOUSE, OPERATOR

DAYS_TO_APPROVE = 3  # The notice counts from the approval, so the suggested day leaves time for it.


class RulesForm(forms.ActionForm):
    """The form for a rules file: uploaded, or edited in place."""

    model = trials.CandidateRules
    file = FileField(
        label="Upload a rules file", help_text="It takes the place of the text.", required=False
    )
    text = CharField(
        label="Or edit the text",
        strip=False,  # Or the lines would be counted from another place than the author's.
        required=False,
        widget=Textarea({"rows": 24, "class": "rules", "spellcheck": "false", "wrap": "off"}),
    )

    def __init__(self, call: Call) -> None:
        super().__init__(call, {"text": write_rules(_to_begin_with(call))})
        if past := trials.past_defaults(call.role):
            self.fields["default"] = forms.choice(
                "Try them on",
                [
                    (str(d.id), f"{d.name}, in the drill {d.drill}" if d.drill else d.name)
                    for d in past
                ],
                "See what they would have done to a default or a drill.",
                required=False,
                otherwise="No default",
            )

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        if "file" in given:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            given["text"] = self.data["text"] = rules_text(given["file"].read(MOST_BYTES + 1))
        content = base64.b64encode(given.get("text", "").encode())
        return {"name": "rules.yaml", "content": content, "default": given.get("default")}

    def add_faults(self, faults: Faults) -> None:
        """A text area does not number its lines, so each fault quotes its own."""
        lines = self.data.get("text", "").splitlines()
        for place, cause in faults.faults:
            if place == "default":
                self.add_error(place, sentence("", cause))
                continue
            number = re.match(r"line (\d+)", place)
            quoted = "".join(lines[int(number[1]) - 1 : int(number[1])]).strip() if number else ""
            said = sentence(place, cause).replace("?.", "?")
            if quoted and "missing" not in cause and not quoted.startswith(("#", "format:")):
                said += f" It reads: {quoted[:120]}"
            self.add_error(None, said)


def _to_begin_with(call: Call) -> HouseRules:
    """The latest rules, from a day that could be adopted. Eurex's lose their name and numbers."""
    house, today = call.role.house, call.role.house.day_at(call.now)
    in_force = house.rules_on(today)
    rules, earliest = (
        house.coming_rules(today) or in_force,
        adoption.earliest_first_day(house, call.now),
    )
    day = in_force.calendar.add_business_days(earliest, DAYS_TO_APPROVE) if earliest else today
    own = {"name": f"{house.name} Default Rules"[-200:], "clauses": {}} if rules.is_built_in else {}
    return rules.model_copy(update={"first_day": max(day, rules.first_day), **own})


@page(*HOUSE, *FIRM)
def in_force_page(call: Call) -> HttpResponse:
    role = call.role
    return show(
        call,
        "membership/rules_in_force",
        seen=rules_in_force(role, call.text("member"), call.now),
        firms=choices.firms(role.house) if role.for_house else [],
        to_choose=role.kind == OPERATOR and adoption.currency_is_open(role.house),
    )


@page(*HOUSE, *FIRM)
def in_force_file(call: Call) -> HttpResponse:
    rules = call.role.house.rules_on(call.role.house.day_at(call.now))
    return attachment(call, "rules.yaml", write_rules(rules), "application/yaml")


@page(OPERATOR, methods=FORM)
def adopt(call: Call) -> HttpResponse:
    form, comparison, status = RulesForm(call), None, 200
    try:
        if form.is_bound:
            candidate = form.value()
            # A file that has just been chosen has not been compared yet.
            if "propose" in call.request.POST and not call.request.FILES:
                action = adoption.AdoptRules(call.role.house)
                return proposed(call, action.propose(call.role, candidate, call.now))
            comparison = trials.compare(call.role, candidate, call.now)
    except Faults as faults:
        form.add_faults(faults)
        status = 400
    except Refusal as refusal:
        form.add_error(None, told(refusal))
        status = refusal.status
    is_open = adoption.currency_is_open(call.role.house)
    shown = {"form": form, "comparison": comparison, "currency_is_open": is_open}
    return show(call, "membership/adopt_rules", status, **shown)


@page(*HOUSE)
def proposed_page(call: Call, proposal_id: int) -> HttpResponse:
    proposal, fault = proposal_for(call.role, proposal_id), ""
    chosen = call.number("default") if call.text("default") else None
    try:
        comparison = trials.compare_proposed(call.role, proposal, chosen, call.now)
    except Faults as faults:
        comparison, fault = (
            trials.compare_proposed(call.role, proposal, None, call.now),
            told(faults),
        )
    shown = {"comparison": comparison, "chosen": chosen, "fault": fault, "proposal_id": proposal_id}
    text = write_rules(comparison.rules)
    return show(call, "membership/proposed_rules", 400 if fault else 200, text=text, **shown)
