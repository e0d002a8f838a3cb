"""A double click in a real browser, which gives up the first request for the second."""

from tests.servers import eventually, fill, says

# A slow line: the first answer is still on its way when the second click comes.
TWICE = """async (button) => {
  const form = button.form;
  await fetch(form.action, { method: "POST", body: new FormData(form), redirect: "manual" });
  button.click();
}"""


def test_a_double_click_acts_once_and_a_live_page_keeps_its_keys(installation, tabs):
    demo = installation.demo()
    operator = demo.user("operator")
    page = tabs.open(f"{demo.url}/demo/")
    page.locator(f"button[value={operator['username']}]").first.click()
    says(page, "Sign out")
    [default] = demo.call(operator, "GET", "defaults/").json()["results"]
    items = f"defaults/{default['id']}/items/"
    before = len(demo.call(operator, "GET", items).json()["results"])

    page.goto(f"{demo.url}/control/{items}new/recovery/")
    fill(page, {"Amount": "2m"})
    page.get_by_role("button", name="Enter", exact=True).evaluate(TWICE)
    says(page, "done only the first time")
    tabs.photograph(page, "sent-twice")
    assert len(demo.call(operator, "GET", items).json()["results"]) == before + 1

    page.goto(f"{demo.url}/control/auctions/{demo.open_auction('dm')}/")
    key = page.locator("#live input[name=form_key]").first
    shown, old = key.element_handle(), key.input_value()
    bid = {"price": "1m", "confirm": True}
    demo.call(demo.user("trader"), "POST", f"auctions/{demo.open_auction('dm')}/bids/", bid)
    eventually(lambda: not shown.evaluate("field => field.isConnected"))
    assert key.input_value() == old
