from tests.closeout.web.sign_in.cast import Browser
from tests.world import PASSWORD

NEW = "another long password"


def test_changing_a_password_signs_out_every_browser_but_this_one(office):
    here, elsewhere = Browser(), Browser()
    for browser in (here, elsewhere):
        browser.force_login(office.auditor.role.user)
    change = {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW}
    assert "You stay signed in here" in here.post("/account/password/", change, follow=True).text
    assert (here.is_in, elsewhere.is_in) == (True, False)
