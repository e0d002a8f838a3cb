"""The manual's links, commands and examples, held against the project."""

import doctest
import re
import subprocess
import sys

from closeout.cli import main
from tests.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LINK = re.compile(r"\[([^\]]*)\]\(([^)#\s]*)#?([^)\s]*)\)")


def links():
    for page in PAGES:
        for text, path, anchor in LINK.findall(page.read_text()):
            if "://" not in path:
                target = (page.parent / path).resolve() if path else page
                yield page, text.strip("`"), target, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {text}"
        for page, text, target, anchor in links()
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) - {target for page, _, target, _ in links() if page == PAGES[0]} == set()


def test_every_test_that_a_clause_names_exists():
    named = [(text, target) for _, text, target, _ in links() if text.startswith("test_")]
    assert len(named) > 100
    assert [name for name, file in named if f"def {name}(" not in file.read_text()] == []


def test_every_command_and_option_exists():
    calls = [
        call.split()
        for page in PAGES
        for call in re.findall(r"(?:^|`|bin/|web )closeout ([a-z][^`#\n]*)", page.read_text(), re.M)
    ]
    assert len(calls) > 30
    unknown = []
    for words in calls:
        command = main
        while hasattr(command, "get_command") and words:
            command = command.get_command(None, words.pop(0).partition("\\|")[0])
            assert command, words
        options = {"--help", *(name for each in command.params for name in each.opts)}
        unknown += set(re.findall(r"--[a-z-]+", " ".join(words))) - options
    assert unknown == []


def test_the_python_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False)
    assert failed == 0 < tried


def test_the_public_modules_do_not_load_django():
    code = "import sys; from closeout import books, cases, errors, proofs; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "closeout.books" in loaded and "django" not in loaded


def test_every_file_that_the_manual_names_exists():
    packages = "closeout|closeout_core|auctions|hedging|members|journal|tests|templates"
    text = "".join(page.read_text() for page in PAGES)
    named = re.findall(rf"`((?:{packages})/[a-z_/]*\.py|closeout(?:_core)?/[a-z_/]*)`", text)
    assert len(named) > 20
    assert [path for path in named if not (ROOT / path).exists()] == []
