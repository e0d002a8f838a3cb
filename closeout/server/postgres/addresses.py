"""`DATABASE_URL`, which may name several hosts as libpq allows: a primary and its standbys."""

import re
from typing import Any

import dj_database_url
from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

_SEVERAL = re.compile(r"(postgres(?:ql)?://(?:[^/?#]*@)?)([^/?#@]*,[^/?#@]*)([/?].*)?", re.DOTALL)
_FIELDS = {"dbname": "NAME", "user": "USER", "password": "PASSWORD", "host": "HOST", "port": "PORT"}


def one_for_each_host(url: str) -> list[str]:
    """An address with several hosts, as one for each. Nothing, if libpq would not take it."""
    if not (found := _SEVERAL.fullmatch(url)):
        return [url]
    try:
        conninfo_to_dict(url)
    except ProgrammingError:
        return []
    return [f"{found[1]}{host}{found[3] or ''}" for host in found[2].split(",")]


def database_at(url: str) -> dict[str, Any]:
    """Django's settings for an address. Of several hosts, the one that takes writes is used."""
    database: dict[str, Any]
    if _SEVERAL.fullmatch(url):
        options = conninfo_to_dict(url)
        database = {field: options.pop(name, "") for name, field in _FIELDS.items()}
        database |= {"ENGINE": "django.db.backends.postgresql", "OPTIONS": options}
    else:
        database = dict(dj_database_url.parse(url))
    options = database.get("OPTIONS", {})
    if "," in str(database.get("HOST") or options.get("host", "")):
        # Two seconds is the least that libpq allows, and is lost on each host that is silent.
        database["OPTIONS"] = {"target_session_attrs": "read-write", "connect_timeout": 2} | options
    return database
