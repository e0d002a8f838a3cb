"""Settings with which `closeout serve` will not start. Each is named, with its remedy."""

import os
import ssl
from collections.abc import Iterator
from ipaddress import ip_address
from urllib.parse import SplitResult, urlsplit

from django.conf import settings
from django.db import connection

from closeout.server.environment import data_folder

KEY_LENGTH, KEY_SIGNS = 50, 5  # As in Django's own check.


def address(text: str) -> SplitResult | None:
    """A web address in the form in which a browser names its origin, or None if it is not one."""
    try:
        url = urlsplit(text.strip())
        port = url.port
    except ValueError:
        return None
    if url.scheme not in ("http", "https") or not url.hostname or url.username:
        return None
    usual = port == (443 if url.scheme == "https" else 80)
    return url._replace(netloc=(url.netloc.rpartition(":")[0] if usual else url.netloc).lower())


def _local(host: str | None) -> bool:
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False


def unsafe_settings(host: str) -> list[str]:
    return [*_reach(host), *_key(), *_single_sign_on(), *_others()]


def unsafe_database() -> list[str]:
    if connection.vendor != "postgresql":
        return []
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT name, setting FROM pg_settings "
            "WHERE name IN ('fsync', 'synchronous_commit', 'server_encoding')"
        )
        found = dict(cursor.fetchall())
    causes = [
        f"PostgreSQL's {name} is off, so a crash could lose a bid that has its receipt. Turn it on"
        for name, value in found.items()
        if value == "off"
    ]
    if found["server_encoding"] != "UTF8":
        causes.append("DATABASE_URL: this database cannot hold every name. Create one in UTF8")
    return causes


def _reach(host: str) -> Iterator[str]:
    url = address(given := os.environ.get("CLOSEOUT_URL", ""))
    if given and (url is None or url.path.strip("/")):
        yield "CLOSEOUT_URL: this should look like https://closeout.example.org, with no path"
    elif url is None:
        if not _local(host):
            yield (
                f"--host {host}: other machines could connect, so set CLOSEOUT_URL "
                "to the https address of the proxy in front"
            )
    elif url.scheme == "http" and not _local(url.hostname):
        yield "CLOSEOUT_URL: over http, passwords and bids can be read on the way. Use https"
    elif url.scheme == "https" and "*" in os.environ.get("FORWARDED_ALLOW_IPS", ""):
        yield "FORWARDED_ALLOW_IPS: with *, a caller can claim any address. Name the proxy's"


def _key() -> Iterator[str]:
    key, file = str(settings.SECRET_KEY), data_folder() / "secret-key"
    if len(key) < KEY_LENGTH or len(set(key)) < KEY_SIGNS or key.startswith("django-insecure-"):
        yield (
            f"CLOSEOUT_SECRET_KEY: this must be at least {KEY_LENGTH} random characters, "
            "as from `openssl rand -hex 32`"
        )
    if os.name == "posix" and file.exists() and file.stat().st_mode & 0o077:
        yield f"{file}: other users can read this key. Use chmod 600"


def _single_sign_on() -> Iterator[str]:
    for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET") if settings.OIDC else ():
        if name not in settings.OIDC:
            yield f"CLOSEOUT_OIDC_{name}: single sign-on needs this too"
    if "ISSUER" in settings.OIDC:
        issuer = address(settings.OIDC["ISSUER"])
        if issuer is None or not (issuer.scheme == "https" or _local(issuer.hostname)):
            yield "CLOSEOUT_OIDC_ISSUER: this must be an https address"
    if settings.OIDC.get("AUTH_METHOD") not in (None, "client_secret_basic", "client_secret_post"):
        yield "CLOSEOUT_OIDC_AUTH_METHOD: this is client_secret_basic or client_secret_post"
    if file := settings.OIDC.get("CA_FILE"):
        try:
            ssl.create_default_context(cafile=file)
        except OSError:
            yield f"CLOSEOUT_OIDC_CA_FILE: {file} is not a readable file of certificates in PEM"


def _others() -> Iterator[str]:
    secured = settings.EMAIL_USE_SSL or settings.EMAIL_USE_TLS
    if settings.EMAIL_HOST_PASSWORD and not secured and not _local(settings.EMAIL_HOST):
        yield "SMTP_URL: its password would travel in the clear. Use smtps:// or smtp+starttls://"
    if not (os.environ.get("CLOSEOUT_RATE") or "0").isdecimal():
        yield "CLOSEOUT_RATE: this must be a whole number of requests a second"
