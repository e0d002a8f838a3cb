"""Using a page with no mouse: nothing here clicks, or sets the focus or a value by script."""

from playwright.sync_api import expect

MOST_STOPS = 40


def tab_to(page, control):
    expect(control).to_be_visible()
    page.wait_for_load_state()
    for _ in range(MOST_STOPS):
        if control.evaluate("control => control.matches(':focus-visible')"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach {control}")


def press(page, name):
    button = page.get_by_role("button", name=name, exact=True)
    tab_to(page, button.or_(page.get_by_role("link", name=name, exact=True)))
    page.keyboard.press("Enter")


def type_into(page, label, keys):
    """Over what the field holds. A line break is the Enter key."""
    tab_to(page, page.get_by_label(label))
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(keys)
