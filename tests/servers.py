"""Real `closeout` processes on loopback, and a real browser."""

import base64
import hmac
import json
import os
import re
import shutil
import subprocess
import sys
import time
import uuid
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psycopg
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

COMMAND = [sys.executable, "-m", "closeout"]
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PHONE = {"width": 390, "height": 844}
# axe would fetch the style sheets to preload them, and no rule that we run needs that.
AUDIT = """async () => (await axe.run({ preload: false, resultTypes: ["violations"] })).violations
  .filter((fault) => ["serious", "critical"].includes(fault.impact))
  .map((fault) => `${fault.id}: ${fault.nodes[0].html}`)"""


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return answer


class Installation:
    """An empty data folder and, with DATABASE_URL, an empty database of its own."""

    def __init__(self, folder, environment):
        self.folder, self.environment, self.processes = folder, environment, []
        self.log = folder / "stderr.log"

    def run(self, *arguments):
        command = [*COMMAND, *map(str, arguments)]
        return subprocess.run(
            command,
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=300,
        )

    def python(self, code):
        ready = f"from closeout.server import environment; environment.prepare()\n{code}"
        subprocess.run(
            [sys.executable, "-c", ready], env=self.environment, cwd=self.folder, check=True
        )

    def start(self, *arguments):
        with self.log.open("a") as log:
            process = subprocess.Popen(
                [*COMMAND, *map(str, arguments)],
                env=self.environment,
                cwd=self.folder,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        self.processes.append(process)
        return process

    def demo(self):
        process = self.start("demo", "--json", "--port", 0, "--data", self.folder / "data")
        line = process.stdout.readline()
        assert line, self.log.read_text()
        return Demo(process, **json.loads(line))

    def serve(self):
        """A real installation, with its worker and beat. Gives the address that it prints."""
        for command in ("worker", "beat") if "REDIS_URL" in self.environment else ():
            self.start(command)
        self.start("serve", "--port", 0)
        return eventually(lambda: re.search(r" at (http://\S+)", self.log.read_text()))[1]

    def stop(self):
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            try:
                process.communicate(timeout=20)
            except subprocess.TimeoutExpired:
                process.kill()


class Demo:
    def __init__(self, process, url, users):
        self.process, self.url, self.users = process, url, users

    def user(self, role, number=0):
        return [user for user in self.users if user["role"] == role][number]

    def call(self, user, method, path, body=None, **headers):
        headers["Authorization"] = f"Bearer {user['token']}"
        url = f"{self.url}/api/v1/{path}"
        return httpx.request(method, url, json=body, headers=headers, trust_env=False, timeout=30)

    def open_auction(self, kind):
        listed = self.call(self.user("trader"), "GET", "auctions/").json()["results"]
        return next(a["id"] for a in listed if (a["kind"], a["status"]) == (kind, "open"))


@pytest.fixture
def installation(tmp_path):
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("CLOSEOUT_", "DJANGO_"))
    }
    environment["PYTHONPATH"] = str(Path(__file__).parents[1])
    url, name = os.environ.get("DATABASE_URL"), f"closeout_{uuid.uuid4().hex}"
    if url:
        with psycopg.connect(url, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name}")
        parts = urlsplit(url)
        environment["DATABASE_URL"] = f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}"
    installation = Installation(tmp_path, environment)
    yield installation
    installation.stop()
    if url:
        with psycopg.connect(url, autocommit=True) as server:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def code_for(key, steps_ahead=0):
    """What an authenticator app shows, worked out from RFC 6238 and not by the server's code."""
    step = int(time.time()) // 30 + steps_ahead
    digest = hmac.digest(base64.b32decode(key.replace(" ", "")), step.to_bytes(8), "sha1")
    start = digest[-1] % 16
    return f"{int.from_bytes(digest[start : start + 4]) % 2**31 % 10**6:06}"


def secret_on(page_text):
    return re.search(r'class="secret">(.*?)</code>', page_text, re.DOTALL)[1]


def sign_in(browser, username, password):
    """A first sign-in, with an httpx client that follows redirects. Gives the app's key."""

    def post(path, **form):
        return browser.post(
            path, data={"csrfmiddlewaretoken": browser.cookies["csrftoken"], **form}
        )

    browser.get("/sign-in/")
    key = secret_on(post("/sign-in/", username=username, password=password).text)
    assert "Your recovery codes" in post("/sign-in/code/", code=code_for(key)).text
    return key


def click(page, name):
    button = page.get_by_role("button", name=name, exact=True)
    button.or_(page.get_by_role("link", name=name, exact=True)).first.click()


def says(page, text):
    expect(page.locator("body")).to_contain_text(text)


def fill(page, fields):
    """By label. True ticks a box, and a list gives the files to upload."""
    for label, value in fields.items():
        field = page.get_by_label(re.compile(rf"^\s*{re.escape(label)}")).first
        if value is True:
            field.check()
        elif isinstance(value, list):
            field.set_input_files(value)
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)


def pair_app(page):
    says(page, "Pair an authenticator app")
    fill(page, {"Code": code_for(page.locator(".secret").inner_text())})
    click(page, "Pair")
    click(page, "I have stored them")


def audit(page):
    """What axe finds serious or critical, and whether the page is too wide for a phone."""
    page.wait_for_load_state()
    # Through the debugger, so that the page's own policy stays in force.
    page.evaluate(f"() => {{ if (!window.axe) {{ {Axe().axe_script}\n}} }}")
    faults = page.evaluate(AUDIT)
    desk = page.viewport_size
    page.set_viewport_size(PHONE)
    if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
        faults.append("it scrolls sideways on a phone")
    page.set_viewport_size(desk)
    return faults


class Tabs:
    """Browser windows that share no cookies.

    Any script or policy error fails the test, and so does what `audit` finds on a page.
    """

    def __init__(self, browser):
        self.browser, self.errors = browser, []

    def open(self, url):
        page = self.browser.new_context(viewport={"width": 1280, "height": 800}).new_page()
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("console", self._note)
        page.goto(url)
        return page

    def _note(self, message):
        if "Content Security Policy" in message.text:
            self.errors.append(message.text)

    def photograph(self, page, name):
        """Audits the page. Set CLOSEOUT_SCREENSHOTS to a folder to keep its pictures too."""
        self.errors += [f"{name}: {fault}" for fault in audit(page)]
        if folder := os.environ.get("CLOSEOUT_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
            desk = page.viewport_size
            page.set_viewport_size(PHONE)
            page.emulate_media(color_scheme="dark")
            page.screenshot(path=Path(folder) / f"{name}.phone.png", full_page=True)
            page.emulate_media(color_scheme="light")
            page.set_viewport_size(desk)


@pytest.fixture
def tabs():
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed, so the browser tests did not run")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        tabs = Tabs(playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET))
        yield tabs
        tabs.browser.close()
    assert tabs.errors == []
