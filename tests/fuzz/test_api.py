"""schemathesis against the API of a default in mid-auction, as a caller that each route lets in.

Usually a short run on the bidders' routes. CLOSEOUT_FUZZ=N tries every route with N examples.
"""

import os
import re

import pytest
import schemathesis
from django.db import transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from tests import production
from tests.access.routes import ROUTES
from tests.access.scene import Scene

EXAMPLES = int(os.environ.get("CLOSEOUT_FUZZ", 0))
PATHS = "" if EXAMPLES else r"/(bids|me|tokens|result|offers)/"
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def scene(world):
    return Scene(world)


@pytest.fixture
def api(scene):
    return schemathesis.openapi.from_wsgi("/api/v1/schema/", production.wsgi)


def real_addresses(scene):
    """By described path: the route's name, and arguments that name things which exist."""
    found = {}
    for name in filter(lambda name: name.startswith("api-"), ROUTES):
        match = resolve(scene.url(name))
        path = "/" + re.sub(r"<\w+:(\w+)>", r"{\1}", match.route)
        found[path] = name, {key: str(value) for key, value in match.kwargs.items()}
    return found


def try_out(operation, token, arguments, failures, statuses):
    usual = operation.as_strategy(GenerationMode.POSITIVE)
    cases = usual | operation.as_strategy(GenerationMode.NEGATIVE)

    @settings(
        max_examples=EXAMPLES or 12, phases=[Phase.generate], suppress_health_check=HealthCheck
    )
    @given(cases, st.integers(0, 4))
    def attempt(case, dice):
        if dice < 4:  # Invented ids would hardly ever get past "not found".
            case.path_parameters = dict(arguments)
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {token}"})
            transaction.set_rollback(True)
        statuses.add(response.status_code)
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as group:
            sent = (case.formatted_path, case.query, case.headers, case.body)
            for failure in group.exceptions:
                failures.setdefault((operation.label, failure.title), (failure.message, sent))

    attempt()


def test_no_request_causes_a_server_error_or_an_undescribed_answer(scene, api):
    failures, statuses = {}, set()
    addresses = real_addresses(scene)
    for operation in (result.ok() for result in api.get_all_operations()):
        if re.search(PATHS, operation.path):
            name, arguments = addresses[operation.path]
            allowed = ROUTES[name][operation.method.upper()]
            caller = next(person for who, person in scene.people.items() if who in allowed)
            try_out(operation, caller.token, arguments, failures, statuses)
    assert not failures, "\n".join(f"{key}: {found!r:.900}" for key, found in failures.items())
    assert {200, 400, 404} <= statuses
