"""Records this version as a release. Run it once embedded, and once with DATABASE_URL:

pytest tests/releases/record.py
"""

import gzip
import json
import tomllib
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import connection
from django.utils import timezone

from closeout.server import backups
from journal import keys
from members.defaults.models import Default
from tests.access.routes import ROUTES
from tests.access.scene import Scene
from tests.releases.interface import interface
from tests.releases.story import play

HERE = Path(__file__).parent
OURS = {package.parent.name for package in HERE.parents[1].glob("*/__init__.py")}
VERSION = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text())["project"]["version"]
CALLERS = ("operator", "trader", "coordinator", "dmc")


def our_tables():
    ours = (app for app in apps.get_app_configs() if app.name.partition(".")[0] in OURS)
    return [model for app in ours for model in app.get_models()]


def answers(scene, who):
    """Each address that this person can read, with what the API gives there."""
    person, found = scene.people[who], {}
    first, second = (f"/defaults/{each.id}/" for each in Default.objects.order_by("id"))
    for name, methods in ROUTES.items():
        if who in methods.get("GET", ()) and name not in ("api-schema", "api-docs"):
            urls = {scene.url(name, each) for each in (scene.auction, scene.hedging)}
            for url in sorted(urls | {url.replace(first, second) for url in urls}):
                reply = person.call("GET", url) if "api-" in name else person.browser.get(url)
                if reply.status_code == 200:
                    found[url] = reply.json() if reply["Content-Type"][-4:] == "json" else None
    return {"token": person.token, "role": person.role_id, "answers": found}


def test_record_this_release(shared_world):
    (folder := HERE / VERSION).mkdir(exist_ok=True)
    scene = Scene(world := shared_world)
    first_key, running = keys.public_key().key, play(scene)
    world.operator.post("tokens/", {"name": "Sent with a key"}, **{"Idempotency-Key": "kept"})
    assert [model.__name__ for model in our_tables() if not model.objects.exists()] == []
    journal = world.operator.call("GET", "journal/export/")
    assert journal.status_code == 200

    with (folder / f"{connection.vendor}.backup").open("xb") as file:  # A release never changes.
        backups.write(file, timezone.now())
    known = {
        "secret_key": settings.SECRET_KEY,
        "public_key": first_key,
        "now": timezone.now().isoformat(),
        "running": running,
        "journal": json.loads(journal.content.splitlines()[-1]),
        "callers": {who: answers(scene, who) for who in CALLERS},
    }
    packed = gzip.compress(json.dumps(known).encode(), mtime=0)
    (folder / f"{connection.vendor}.answers.json.gz").write_bytes(packed)
    if connection.vendor == "sqlite":
        (folder / "journal.jsonl").write_bytes(journal.content)
        for name, person, path in (
            ("receipts", world.atl, f"{scene.auction}bids/"),
            ("case", world.operator, f"{world.default}case/"),
        ):
            (folder / f"{name}.json").write_bytes(person.call("GET", path).content + b"\n")
        lines = (f"{json.dumps(name)}: {json.dumps(part)}" for name, part in interface().items())
        (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
