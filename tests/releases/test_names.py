"""Names that sign-ins, tokens, log filters and queued tasks hold, wherever their code lives."""

import re
from functools import cache
from pathlib import Path

from django.conf import settings
from drf_spectacular.generators import SchemaGenerator

from closeout.server.celery import app
from tests.shared import sources

LOGGERS = {
    "api.feed_watch",
    "api.problems",
    "auctions.bidding",
    "auctions.intake",
    "closeout.celery",
    "closeout.cli.installation",
    "closeout.requests",
    "closeout.workers",
    "journal.jobs",
    "journal.relay",
    "portal.revocation",
    "portal.single_sign_on",
    "portfolio.tasks",
}


@cache
def description():
    return SchemaGenerator().get_schema(public=True)


def operations():
    paths = description()["paths"]
    return [operation for methods in paths.values() for operation in methods.values()]


def test_a_bidding_token_may_change_exactly_these():
    assert {
        each["operationId"] for each in operations() if "Scope: bid" in each["description"]
    } == {
        "acknowledge_confidentiality",
        "answer_offer",
        "approve_draft",
        "check_bid",
        "discard_draft",
        "draft_bid",
        "place_bid",
        "read_ladder",
        "set_reference",
    }


def test_the_tags_that_generated_clients_are_named_after_stand():
    tags = "bidding clearing committee defaults drills fund members notices participants portfolio"
    assert {*tags.split(), "running"} <= {tag for each in operations() for tag in each["tags"]}


def test_the_components_that_generated_clients_name_their_classes_after_stand():
    released = set(Path(__file__).with_name("component_names.txt").read_text().split())
    assert "Submission" in released
    assert released - set(description()["components"]["schemas"]) == set()


def test_every_logger_keeps_its_name_and_none_is_named_after_its_file():
    named = {
        name for path in sources() for name in re.findall(r"getLogger\((.*?)\)", path.read_text())
    }
    assert "__name__" not in named
    assert {name.strip('"') for name in named} >= LOGGERS


def test_tasks_queued_by_an_earlier_release_are_still_known():
    app.loader.import_default_modules()
    assert {"sweep", "run"} <= set(app.tasks)


def test_a_stored_sign_in_still_finds_its_backend():
    assert "django.contrib.auth.backends.ModelBackend" in settings.AUTHENTICATION_BACKENDS
