import json

import pytest
from django.test import Client

from closeout.server.unsafe_settings import address, unsafe_settings

KEY, URL = "0123456789abcdef" * 4, "https://closeout.example"
OIDC = {"ISSUER": "https://id.example", "CLIENT_ID": "a", "CLIENT_SECRET": "b"}
MAIL = {"EMAIL_HOST": "mail.example", "EMAIL_HOST_PASSWORD": "x"}
BEHIND_HTTPS = """
import io, json, pathlib
from django.core.management import call_command
from django.test import Client
call_command("check", deploy=True, fail_level="WARNING", stdout=(said := io.StringIO()))
proxy = Client(headers={"Host": "closeout.example"})
answers = [proxy.get("/sign-in/", headers={"X-Forwarded-Proto": p}) for p in ("http", "https")]
seen = [{**each.headers, "cookies": each.cookies.output(header="").strip()} for each in answers]
pathlib.Path("answers").write_text(json.dumps([said.getvalue(), *seen]))
"""


@pytest.mark.parametrize(
    ("host", "given", "named"),
    [
        ("127.0.0.1", {}, None),
        ("0.0.0.0", {"CLOSEOUT_URL": URL, "OIDC": OIDC, "EMAIL_USE_TLS": True, **MAIL}, None),
        ("0.0.0.0", {"CLOSEOUT_URL": "http://localhost:8000"}, None),
        ("0.0.0.0", {}, "--host 0.0.0.0"),
        ("::1", {"CLOSEOUT_URL": "http://closeout.example"}, "CLOSEOUT_URL"),
        ("::1", {"CLOSEOUT_URL": "closeout.example"}, "CLOSEOUT_URL"),
        ("::1", {"CLOSEOUT_URL": "https://[x"}, "CLOSEOUT_URL"),
        ("::1", {"CLOSEOUT_URL": f"{URL}/auctions"}, "CLOSEOUT_URL"),
        ("::1", {"CLOSEOUT_URL": URL, "FORWARDED_ALLOW_IPS": "*"}, "FORWARDED_ALLOW_IPS"),
        ("::1", {"SECRET_KEY": "secret"}, "CLOSEOUT_SECRET_KEY"),
        ("::1", {"SECRET_KEY": "x" * 64}, "CLOSEOUT_SECRET_KEY"),
        ("::1", {"OIDC": OIDC | {"ISSUER": "http://id.example"}}, "CLOSEOUT_OIDC_ISSUER"),
        ("::1", {"OIDC": {"ISSUER": URL, "CLIENT_ID": "a"}}, "CLOSEOUT_OIDC_CLIENT_SECRET"),
        ("::1", {"OIDC": OIDC | {"AUTH_METHOD": "basic"}}, "CLOSEOUT_OIDC_AUTH_METHOD"),
        ("::1", {"OIDC": OIDC | {"CA_FILE": __file__}}, "CLOSEOUT_OIDC_CA_FILE"),
        ("::1", MAIL, "SMTP_URL"),
        ("::1", {"CLOSEOUT_RATE": "fast"}, "CLOSEOUT_RATE"),
    ],
)
def test_each_unsafe_setting_is_named(settings, monkeypatch, tmp_path, host, given, named):
    for name, value in {"SECRET_KEY": KEY, "CLOSEOUT_DATA": str(tmp_path), **given}.items():
        if name.startswith(("CLOSEOUT", "FORWARDED")):
            monkeypatch.setenv(name, value)
        else:
            setattr(settings, name, value)
    places = [cause.partition(":")[0] for cause in unsafe_settings(host)]
    assert places == ([named] if named else [])


def test_the_address_is_taken_as_a_browser_would_name_it():
    assert address("HTTPS://Closeout.Example:443/").netloc == "closeout.example"
    assert address("https://closeout.example:8443").netloc == "closeout.example:8443"


def test_serve_does_not_start_with_a_key_that_others_can_read(installation):
    (key := installation.folder / "secret-key").write_text(KEY)
    key.chmod(0o644)
    refused = installation.run("serve", "--port", 0, "--data", ".")
    assert (refused.returncode, "other users can read this key" in refused.stderr) == (2, True)


def test_behind_https_django_has_no_warning_and_cookies_are_secure(installation):
    installation.environment |= {"CLOSEOUT_URL": URL}
    installation.python(BEHIND_HTTPS)
    said, plain, secure = json.loads((installation.folder / "answers").read_text())
    assert "no issues (0 silenced)" in said
    assert plain["Location"] == f"{URL}/sign-in/"
    assert secure["cookies"].startswith("__Host-")
    assert "Secure" in secure["cookies"] and "HttpOnly" in secure["cookies"]
    assert "max-age=31536000" in secure["Strict-Transport-Security"]


@pytest.mark.parametrize("url", ["/sign-in/", "/admin/login/", "/api/v1/docs/", "/nowhere/"])
def test_no_page_may_run_inline_or_foreign_code(db, url):
    response = Client().get(url)
    policy = response["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'; script-src 'self'; style-src 'self';")
    assert "<style" not in response.text and "<script>" not in response.text
