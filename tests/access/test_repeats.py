"""Every form has a key, and every POST route in the table acts once."""

import json
import re
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path

import pytest
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone
from lxml import html

from closeout.callers import rate_limits
from journal.locks import change, in_change
from journal.models import UsedKey
from tests.access.routes import ROUTES
from tests.access.scene import BODIES, Scene
from tests.repeats import forms_on

KEY, JOURNAL = "one key", "journal_entry"
POSTS = {name: methods["POST"] for name, methods in ROUTES.items() if "POST" in methods}
# They know no role. tests/closeout/web/sign_in/test_repeats.py sends those that change something.
ENTRANCES = {"setup", "welcome", "code", "sign-in", "admin:login", "sign-out", "admin:logout"}
OWN_RULE = "api-bids"  # See tests/auctions/test_bidding.py.
TYPED = {"date": "2026-12-14", "datetime-local": "2026-12-15T12:00", "email": "a@utopia.example"}
# These must be seen to act in earnest, or the scene no longer gives the test anything to repeat.
IN_EARNEST = {
    *("new-item", "new-movement", "clearing-collateral", "add-person", "new-token", "approve"),
    *("admin:committee_meeting_minutes"),
    *("api-items", "api-movements", "api-approve", "api-drafts", "api-advice"),
}


@pytest.fixture
def scene(world):
    scene = Scene(world)
    for person in scene.people.values():
        person.browser.get("/account/")  # Signed in before anything is rolled back.
    return scene


@contextmanager
def writes():
    """The statements that write, each with whether it is in a change, or opens or ends one."""
    seen = []

    def note(execute, sql, *rest):
        if re.match(r"INSERT|UPDATE|DELETE", sql) and "django_session" not in sql:
            seen.append((sql, in_change() or bool(re.search("journal_(usedkey|entry)", sql))))
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        yield seen


def filled_in(form):
    """With what it suggests, the first of each choice, and 1 in any other field that needs it."""
    fields = {name: value for name, value in form.form_values() if value.strip()}
    for field in form.xpath(".//*[@name][@required]"):
        choices = [choice for choice in getattr(field, "value_options", ()) if choice]
        fields.setdefault(field.name, choices[0] if choices else TYPED.get(field.get("type"), "1"))
    return fields


def sender(scene, name):
    """A function that sends the route the very same request, whenever it is called."""
    url, who = scene.url(name), POSTS[name] or {"operator"}
    person = scene.people[next(each for each in scene.people if each in who)]
    if name.startswith("api-"):
        return lambda: person.post(url, BODIES.get(name), **{"Idempotency-Key": KEY})
    browser, fields = person.browser, BODIES.get(name, {})
    if "GET" in ROUTES[name] and (page := browser.get(url))["Content-Type"].startswith("text/html"):
        fields = filled_in(forms_on(page.text)[-1]) | fields if page.content else fields
    cookies = deepcopy(browser.cookies)

    def send():
        response = browser.post(url, fields | {"form_key": KEY})
        browser.cookies = deepcopy(cookies)
        return response

    return send


def said(response):
    is_json = response.content and response["Content-Type"] == "application/json"
    content = json.loads(response.content) if is_json else response.content
    return response.status_code, response.get("Location"), content


def twice(scene, name):
    """Whether the route acted, and what is wrong with it."""
    with transaction.atomic():
        send = sender(scene, name)
        with writes() as first_writes:
            first = send()
        acted = UsedKey.objects.exists()
        with writes() as second_writes:
            second = send()
        if "Content-Disposition" in first and second.status_code == 302:
            second = second.client.get(second["Location"])  # A file is fetched, not kept.
        transaction.set_rollback(True)
    tables = {re.search(r'"(\w+)"', sql)[1] for sql, _ in first_writes} - {"journal_usedkey"}
    faults = {
        # Its confirmation would then say that nothing had changed.
        "it journals nothing": "messages" in first.cookies and tables and JOURNAL not in tables,
        "it fails": first.status_code >= 500,
        "it writes outside a change": not all(guarded for _, guarded in first_writes),
        "the repeat writes": acted and second_writes,
        "the repeat has another answer": acted and said(second) != said(first),
    }
    return acted, [fault for fault, found in faults.items() if found]


def with_an_effect(monkeypatch):
    """Makes the next request commit something, though its route go on to refuse or only read."""
    count = rate_limits.count

    def count_and_act(role, kind):
        count(role, kind)
        if kind == "form":
            with change():
                role.log(timezone.now(), "signed.in", role.id)

    monkeypatch.setattr(rate_limits, "count", count_and_act)


def test_every_page_that_takes_a_post_acts_once(scene, monkeypatch):
    pages = [name for name in POSTS if not name.startswith("api-") and name not in ENTRANCES]
    found = {name: twice(scene, name) for name in pages}
    in_earnest = {name for name, (acted, _) in found.items() if acted}
    with_an_effect(monkeypatch)
    helped = {name: twice(scene, name) for name in pages if name not in in_earnest}

    assert {name: faults for name, (_, faults) in found.items() if faults} == {}
    assert {name: outcome for name, outcome in helped.items() if outcome != (True, [])} == {}
    assert IN_EARNEST & set(pages) <= in_earnest


def test_every_post_of_the_api_acts_once_and_refuses_a_used_key(scene):
    routes = [name for name in POSTS if name.startswith("api-") and name != OWN_RULE]
    found = {name: twice(scene, name) for name in routes}
    assert {name: faults for name, (_, faults) in found.items() if faults} == {}
    assert IN_EARNEST & set(routes) <= {name for name, (acted, _) in found.items() if acted}

    for person in scene.people.values():
        person.post("tokens/", {"name": "Another request"}, **{"Idempotency-Key": KEY})
    codes = {name: sender(scene, name)().json().get("code") for name in routes}
    assert {name: code for name, code in codes.items() if code != "key_reused"} == {}


def test_the_description_offers_the_key_on_every_post(world):
    paths = world.operator.get("schema/")["paths"]
    posts = {
        path: each["post"].get("parameters", []) for path, each in paths.items() if "post" in each
    }
    offered = {
        path
        for path, parameters in posts.items()
        for each in parameters
        if (each["name"], each["in"], each.get("required")) == ("Idempotency-Key", "header", None)
    }
    assert len(posts) == sum(name.startswith("api-") for name in POSTS)
    assert offered == set(posts)


def test_every_form_that_is_shown_has_a_key_of_its_own(scene):
    keys, without = [], []
    for name, methods in ROUTES.items():
        who = next((each for each in scene.people if each in methods.get("GET", ())), None)
        if who is None or name.startswith("api-"):
            continue
        page = scene.attempt(who, "GET", name)
        if page.content and page["Content-Type"].startswith("text/html"):
            tree = html.fromstring(page.text)
            without += [name] * len(tree.xpath("//*[@hx-post][not(ancestor-or-self::form)]"))
            for form in tree.xpath("//form[@method='post'][.//button or .//*[@type='submit']]"):
                keys += (own := form.xpath(".//input[@name='form_key']/@value"))
                without += [name] * (len(own) != 1)
    assert without == []
    assert len(set(keys)) == len(keys) > len(POSTS) / 2


def test_so_has_every_form_that_the_scene_does_not_show():
    forms = [
        (file.name, form)
        for file in Path(settings.TEMPLATES[0]["DIRS"][0]).rglob("*.html")
        for form in re.findall(r"<form\b.*?</form>", file.read_text(), re.DOTALL)
        if re.search(r"""method=["']?post|hx-post""", form, re.IGNORECASE)
    ]
    assert len(forms) > 30
    assert [name for name, form in forms if "{% csrf_token %}" not in form] == []
