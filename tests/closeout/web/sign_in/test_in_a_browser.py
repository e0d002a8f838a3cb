from tests.closeout.web.sign_in.provider import Provider
from tests.servers import click, code_for, fill, says
from tests.world import PASSWORD


def test_an_operator_pairs_an_app_and_then_uses_single_sign_on(installation, tabs):
    with Provider() as provider:
        oidc = {f"CLOSEOUT_OIDC_{name}": value for name, value in provider.settings.items()}
        installation.environment |= {**oidc, "no_proxy": "127.0.0.1"}
        installation.environment.pop("REDIS_URL", None)
        page = tabs.open(installation.serve())
        fill(page, {"The clearing house's name": "Utopia Clearing", "Your username": "operator"})
        for field in page.locator("[type=password]").all():
            field.fill(PASSWORD)
        click(page, "Set up")
        key = page.locator(".secret").inner_text()
        tabs.photograph(page, "pairing")
        fill(page, {"Code": code_for(key)})
        click(page, "Pair")
        says(page, "Your recovery codes")
        tabs.photograph(page, "recovery-codes")
        click(page, "I have stored them")

        click(page, "operator")
        click(page, "New token")
        fill(page, {"What it is for": "Reports"})
        tabs.photograph(page, "new-token")
        click(page, "Create token")
        click(page, "Done")
        click(page, "Connect")
        says(page, "You can now sign in with Utopia ID.")
        tabs.photograph(page, "account")

        click(page, "Sign out")
        says(page, "Forgotten your password?")
        tabs.photograph(page, "sign-in")
        click(page, "Sign in with Utopia ID")
        fill(page, {"Code": code_for(key, 1)})
        tabs.photograph(page, "code")
        click(page, "Sign in")
        click(page, "API")
        page.get_by_text("The auctions that you may see").click()
        says(page, "Scope: read")
