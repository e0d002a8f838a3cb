import socket
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from django.test import Client

from closeout.safety import address, unsafe_settings
from tests.servers import eventually

ROOT = Path(__file__).parents[2]
KEY, URL = "0123456789abcdef" * 4, "https://closeout.example"
OIDC = {"ISSUER": "https://id.example", "CLIENT_ID": "a", "CLIENT_SECRET": "b"}
MAIL = {"EMAIL_HOST": "mail.example", "EMAIL_HOST_PASSWORD": "x"}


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
    installation.environment.pop("REDIS_URL", None)
    check = [sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    where = {"env": installation.environment, "cwd": installation.folder}
    checked = subprocess.run(check, **where, capture_output=True, text=True)
    assert "no issues (0 silenced)" in checked.stdout, checked.stderr

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    installation.start("serve", "--port", port)
    eventually(lambda: URL in installation.log.read_text())
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as proxy:
        assert proxy.get("/sign-in/").headers["Location"] == f"{URL}/sign-in/"
        headers = proxy.get("/sign-in/", headers={"X-Forwarded-Proto": "https"}).headers
    assert headers["Set-Cookie"].startswith("__Host-")
    assert "Secure" in headers["Set-Cookie"] and "HttpOnly" in headers["Set-Cookie"]
    assert "max-age=31536000" in headers["Strict-Transport-Security"]


@pytest.mark.parametrize("url", ["/sign-in/", "/admin/login/", "/api/v1/docs/", "/nowhere/"])
def test_no_page_may_run_inline_or_foreign_code(db, url):
    response = Client().get(url)
    policy = response["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'; script-src 'self'; style-src 'self';")
    assert "<style" not in response.text and "<script>" not in response.text
