"""What every page has in common, and the audit that the browser tests hold each page to."""

import re

from tests.servers import audit


def current_section(page):
    return re.findall(r'aria-current="true">([\w ]+)', page)


def test_a_page_deep_in_a_section_marks_that_section(world):
    auction = world.announce("dm")
    pages = {
        "My auctions": world.atl.page(f"/{auction}"),
        "Defaults": world.operator.page(f"/control/{auction}"),
        "Members": world.operator.page("/people/"),
        "Journal": world.operator.page("/control/journal/"),
        "Committee": world.dmc.page("/admin/committee/meeting/"),
    }
    assert [current_section(page) for page in pages.values()] == [[name] for name in pages]


def test_the_audit_finds_faults_and_leaves_the_pages_policy_in_force(tabs):
    page = tabs.open("about:blank")
    page.set_content(
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'">
        <html lang="en"><title>Faulty</title><input><svg width="500" height="9"></svg>"""
    )
    assert audit(page) == ["label: <input>", "it scrolls sideways on a phone"]
    assert tabs.errors == []
    with page.expect_console_message():
        page.evaluate("document.body.setAttribute('style', 'color: red')")
    assert "Content Security Policy" in tabs.errors.pop()


def test_the_committees_lists_spell_times_as_every_page_does(world):
    world.dmc.do(f"{world.default}advice/", {"matter": "other", "stance": "for", "text": "Yes."})
    assert "14 Dec 2026, 10:00:00 CET" in world.dmc.page("/admin/committee/advice/")
