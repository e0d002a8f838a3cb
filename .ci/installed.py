"""Run by `.ci/wheel`, with the Python of a new environment and far from the checkout.

It uses the installed Closeout as a newcomer would, so a file or a dependency that the wheel
lacks shows here.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

import httpx

import closeout

CHECKOUT = Path(__file__).resolve().parents[1]
SITE = Path(closeout.__file__).parents[1]
CLOSEOUT = Path(sys.executable).with_name("closeout")
LINK = re.compile(r'(?:href|src)="(/[^"#?]*)')
IDS = re.compile(r"[0-9a-f-]{36}|\d+")
USERS_MODULES = """
    api auctions books cases clearing control defaults fund hedging journal ledger members money
    notices portfolio proof rulebook statements swaps tables tabular templates
"""
SCRIPT = """
import sys
from datetime import date
from closeout import books, cases, errors, proofs

examples = sys.argv[1]
assert cases.calculate(cases.read_case(f"{examples}/small-default.yaml")).waterfall
trades, market = f"{examples}/trades/book.csv", f"{examples}/market"
book = books.read_book(trades, date(2026, 9, 30), market=market)
assert book.value().currencies and list(book.cash_flows()) and book.settle().rows
assert not any(book.check())
try:
    proofs.verify(f"{examples}/small-default.yaml")
except errors.BadInput:
    pass
else:
    sys.exit("a case file passed for a proof")
"""


def every_file_is_there() -> None:
    assert not SITE.is_relative_to(CHECKOUT), f"{SITE} is the checkout, not an installation"
    tools = {"tests", "chaos", "benchmarks"}
    packages = [p.parent for p in CHECKOUT.glob("*/__init__.py") if p.parent.name not in tools]
    places = {package: SITE / package.name for package in packages}
    places[CHECKOUT / "templates"] = SITE / "closeout" / "templates"
    missing = [
        str(file.relative_to(CHECKOUT))
        for source, target in places.items()
        for file in source.rglob("*.*")
        if file.suffix != ".pyc" and not (target / file.relative_to(source)).exists()
    ]
    assert not missing, f"not in the wheel: {missing}"


def the_offline_commands_work() -> None:
    examples = CHECKOUT / "examples"
    market = ["--market", examples / "market", "--as-of", "2026-09-30"]
    for arguments, wanted in (
        (["calculate", examples / "small-default.yaml"], "waterfall"),
        (["trades", "value", examples / "trades" / "book.csv", *market], "currencies"),
    ):
        assert json.loads(subprocess.check_output([CLOSEOUT, *arguments, "--json"]))[wanted]


def the_python_api_works_beside_a_users_own_modules() -> None:
    """A script's folder comes first on the path, so its files hide any package of their name."""
    folder = Path("beside")
    folder.mkdir()
    for name in USERS_MODULES.split():
        (folder / f"{name}.py").write_text(f"raise ImportError('the user’s own {name}.py')")
    (folder / "script.py").write_text(SCRIPT)
    subprocess.run([sys.executable, folder / "script.py", CHECKOUT / "examples"], check=True)


def browse(url: str, username: str, seen: set[str]) -> None:
    """One page of each shape that links lead to, with its styles, scripts and downloads."""
    with httpx.Client(base_url=url, trust_env=False, follow_redirects=True, timeout=60) as browser:
        browser.get("/demo/").raise_for_status()
        form = {"username": username, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        pages = [browser.post("/demo/enter/", data=form).raise_for_status()]
        while pages:
            page = pages.pop()
            for link in LINK.findall(page.text) if "html" in page.headers["content-type"] else ():
                if (shape := IDS.sub("", link)) not in seen:
                    seen.add(shape)
                    pages.append(browser.get(link))
                    status = pages[-1].status_code
                    assert status < 400, f"{status} for {username} at {link}, from {page.url.path}"


def the_demo_works() -> None:
    command = [CLOSEOUT, "demo", "--json", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            demo, seen = json.loads(server.stdout.readline()), set()
            for user in {user["role"]: user for user in demo["users"]}.values():
                browse(demo["url"], user["username"], seen)
        finally:
            server.terminate()
    for start in ("/auctions/", "/control/", "/admin/", "/api/", "/static/"):
        assert any(shape.startswith(start) for shape in seen), f"no link led to {start}"
    print(f"The installed demo served {len(seen)} kinds of page and file.")


every_file_is_there()
the_offline_commands_work()
the_python_api_works_beside_a_users_own_modules()
the_demo_works()
