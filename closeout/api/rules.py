"""The API for a house's rules: reading those in force, and trying and adopting others."""

from django.http import HttpResponse, JsonResponse
from drf_spectacular.utils import OpenApiParameter

from closeout.api.framework import Section, route
from closeout.callers.calls import Call, attachment
from closeout.reports.rules_in_force import RulesInForce, rules_in_force
from closeout.workflows.own_rules import trials
from closeout.workflows.own_rules.adoption import AdoptRules
from closeout_core.rulebook.house.commented_file import write_rules
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.values import json_schema
from members.defaults.proposals import ProposalView, proposal_for, proposal_view
from members.models import FIRM, HOUSE, Token
from members.uploads import Upload

endpoint = Section("rules")


@endpoint("GET", *HOUSE, *FIRM, parameters=[OpenApiParameter("member", str)])
def get_rules(call: Call) -> RulesInForce:
    """The rules in force in plain words, and what they mean for a member's contribution"""
    return rules_in_force(call.role, call.text("member"), call.now)


@endpoint("GET", *HOUSE, *FIRM)
def get_rules_file(call: Call) -> HttpResponse:
    """The rules in force as a commented rules file"""
    rules = call.role.house.rules_on(call.role.house.day_at(call.now))
    return attachment(call, "rules.yaml", write_rules(rules), "application/yaml")


@endpoint("GET", *HOUSE, *FIRM)
def get_rules_schema(call: Call) -> HttpResponse:
    """The JSON Schema of a rules file"""
    return JsonResponse(json_schema(HouseRules))


@endpoint("POST", *HOUSE, scope=Token.Scope.READ)
def compare_rules(call: Call, body: trials.CandidateRules) -> trials.Comparison:
    """How a rules file differs from the rules in force, and what it would have done to a default
    Nothing is stored."""
    return trials.compare(call.role, body, call.now)


@endpoint.proposing
def adopt_rules(call: Call, body: Upload) -> ProposalView:
    """Propose to adopt a rules file"""
    return proposal_view(AdoptRules(call.role.house).propose(call.role, body, call.now))


@endpoint("GET", *HOUSE, parameters=[OpenApiParameter("default", int)])
def compare_proposed_rules(call: Call, proposal_id: int) -> trials.Comparison:
    """The rules of a proposal, and what they would have done to a default"""
    proposal = proposal_for(call.role, proposal_id)
    return trials.compare_proposed(call.role, proposal, call.number("default"), call.now)


routes = [
    route("rules/", "rules", get_rules, adopt_rules),
    route("rules/file/", "rules-file", get_rules_file),
    route("rules/schema/", "rules-schema", get_rules_schema),
    route("rules/comparison/", "compare-rules", compare_rules),
    route("proposals/<int:proposal_id>/rules/", "proposed-rules", compare_proposed_rules),
]
