"""Every form is filled in wrongly, and what it answers is read as a person would."""

import re
from copy import deepcopy

from django.db import transaction
from django.urls import reverse
from lxml import html

from closeout.apps.portfolio.models import Task
from closeout.callers import rate_limits
from closeout.web.cleared_book.forms import events
from closeout.web.common.forms import ActionForm
from closeout.web.fund import item_form, movement_form
from tests.access.routes import ROUTES
from tests.access.scene import Scene
from tests.closeout.apps.fund.office import Office
from tests.repeats import forms_on, opened
from tests.world import uuid_of

INTERNAL = re.compile(
    r"\[\d+\]|\b[a-z]+_[a-z_]+\b|\b[a-z]+\.[A-Z]{2,}|\dE[+-]\d"
    r"|(String|Tuple|Input|Value) (should|error)"
)
BUTTON = '<form method="post"></form>'  # For an address that has no page of its own.
DAYS = {"date": "2026-12-14", "datetime-local": "2026-12-15T12:00"}
# For a box of one line, and for one of several.
SLIPS = [
    ("-5m", "EUR -5m"),
    ("0.0000001", "ERU; IRS; banana; -5m"),
    ("x" * 300, "FUND; -5m; x"),
    ("1", "1"),
]
# The API, and the pages that take only a password or a code, or give a file.
OTHERS = re.compile("admin:log.*|api-.*|setup|welcome|code|sign-(in|out)|file")


def messages(response):
    page = html.fromstring(response.text)
    told = page.xpath(
        "//main//*[@role='alert' or contains(@class, 'errorlist') or @class='faults']"
    )
    return [" ".join(" ".join(each.itertext()).split()) for each in told]


def filled_in(form, line, lines):
    fields = {name: value for name, value in form.form_values() if name != "form_key"}
    for box in form.xpath(".//*[self::input or self::select or self::textarea][@name]"):
        kind = box.get("type", box.tag)
        if kind == "select":
            fields[box.name] = box.value or box.value_options[-1]
        elif kind == "checkbox":
            fields.setdefault(box.name, box.get("value", "on"))
        elif kind in DAYS:
            fields[box.name] = DAYS[kind]
        elif kind == "textarea":
            fields[box.name] = lines
        elif kind in ("text", "input"):
            fields[box.name] = line
    return fields


def addresses(scene):
    """Of each form, with who may send it. Some routes have a form for each kind or unit."""
    default = scene.world.default_id
    more = {
        "new-item": [reverse("new-item", args=[default, kind]) for kind in item_form.KINDS],
        "new-movement": [reverse("new-movement", args=[kind]) for kind in movement_form.KINDS],
        "clearing-announce": [reverse("clearing-announce", args=[kind]) for kind in events.FORMS],
        "auction": [scene.url("auction", each) for each in (scene.auction, scene.hedging)],
        "phoned": [scene.url("phoned", each) for each in (scene.auction, scene.hedging)],
        "second-offer": [reverse("second-offer", args=[uuid_of(scene.offering)])],
        **{
            name: [f"{scene.url(name)}?unit=IRS/{currency}" for currency in ("EUR", "USD")]
            for name in ("new-hedging-auction", "new-dm-auction", "split-book", "hedge-positions")
        },
    }
    for name, methods in ROUTES.items():
        if methods.get("POST") and not OTHERS.fullmatch(name):
            person = next(p for who, p in scene.people.items() if who in methods["POST"])
            yield from ((person, url) for url in more.get(name, [scene.url(name)]))


def descendants(form):
    return {each for child in form.__subclasses__() for each in (child, *descendants(child))}


def test_no_form_answers_with_a_path_a_fields_name_or_an_exponent(world, monkeypatch):
    scene, sent, wrong, start = Scene(world), set(), [], ActionForm.__init__

    def noting(form, *arguments, **options):
        start(form, *arguments, **options)
        sent.update(type(form).__mro__ if form.is_bound else ())

    monkeypatch.setattr(rate_limits, "count", lambda role, kind: None)
    monkeypatch.setattr(ActionForm, "__init__", noting)
    for person, url in addresses(scene):
        form = forms_on(BUTTON + person.browser.get(url).text)[-1]
        for slip in SLIPS:
            cookies = deepcopy(person.browser.cookies)
            with transaction.atomic():
                answer = person.browser.post(url, filled_in(form, *slip))
                transaction.set_rollback(True)
            person.browser.cookies = cookies
            told = messages(answer) if answer.status_code >= 400 else []
            wrong += [(url, message) for message in told if INTERNAL.search(message)]
    assert not wrong, wrong
    assert not (left_out := descendants(ActionForm) - sent), " ".join(map(repr, left_out))


def test_a_fault_in_a_box_of_lines_names_its_line(world):
    browser, url = world.operator.browser, reverse("new-survey")
    typed = {"group": "IRS", "questions": "EUR; IRS; 2Y; 1m\nEUR; IRS; 5Y; -5m"}
    told = messages(browser.post(url, opened(browser, url, **typed)))
    assert "Line 2, notional: -5,000,000 is negative, which this amount cannot be." in told


def test_a_refused_approval_is_in_words_and_the_api_keeps_its_path(world):
    office = Office(world)
    office.sell(300)
    asked = {"group": "IRS", "amounts": {"ELD": "15m"}}
    late = world.operator.do(f"{world.default}demands/", asked)
    office.demand(amounts={"ELD": "14m"})
    told, *_ = messages(world.approver.browser.post(reverse("approve", args=[late["id"]])))
    assert told.startswith("Nothing was done. Amount for ELD: this is above the Liability Cap")
    assert [fault["place"] for fault in world.approve(late).json()["faults"]] == ["amounts.ELD"]


def test_a_task_that_failed_in_an_earlier_release_is_in_words(world):
    task = Task.objects.create(
        default_id=world.default_id,
        kind=Task.Kind.UNIT,
        input={"group": "IRS"},
        state=Task.State.FAILED,
        faults=["initial_margin: -5E+6 is negative"],
        started_at=world.first.house.defaults.get().declared_at,
    )
    page = world.operator.page(reverse("task", args=[task.id]))
    assert "Initial Margin: -5,000,000 is negative" in page
