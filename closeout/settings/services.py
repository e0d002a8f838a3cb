"""The database, Redis, mail and the log."""

import hashlib
import os
from typing import Any
from urllib.parse import unquote, urlsplit

from psycopg import IsolationLevel

from closeout.server.environment import data_folder, log_level
from closeout.server.postgres import keep_trying
from closeout.server.postgres.addresses import database_at
from closeout.server.postgres.watched import WatchedConnection

DATA = data_folder()
DATABASE_URL, REDIS_URL = os.environ.get("DATABASE_URL"), os.environ.get("REDIS_URL")
_database: dict[str, Any] = (
    database_at(DATABASE_URL)
    if DATABASE_URL
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA / "closeout.sqlite3"}
)
if "sqlite" in _database["ENGINE"]:
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    _database["ENGINE"] = "closeout.server.postgres"
    _given = _database.get("OPTIONS", {})
    _session = {
        # A machine of ours that vanishes would keep its connections for two hours.
        "tcp_keepalives_idle": "5",
        "tcp_keepalives_interval": "2",
        "tcp_user_timeout": "15s",
        # The last resort. What is in another's way goes sooner: see `WatchedConnection`.
        "idle_in_transaction_session_timeout": "2min",
        "lock_timeout": "5min",
    }
    _ours = " ".join(f"-c {name}={value}" for name, value in _session.items())
    _database["OPTIONS"] = {
        # A server that has vanished without closing its connections is given up in seconds.
        "connect_timeout": 5,
        "keepalives_idle": 5,
        "keepalives_interval": 2,
        "tcp_user_timeout": 15_000,
        **_given,
        "options": f"{_ours} {_given.get('options', '')}".strip(),
        # What is read after taking a lock must be fresh. Django would leave this to the server.
        "isolation_level": IsolationLevel.READ_COMMITTED,
        # Under ASGI each request has a thread of its own, and would open a connection of its own.
        "pool": {
            "connection_class": WatchedConnection,
            "min_size": 1,
            "max_size": 16,
            "timeout": 20,
            # Try every second. Left alone, the pool doubles its pause until it is minutes long.
            "reconnect_timeout": 1,
            "reconnect_failed": keep_trying,
        },
    }
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Installations that share a Redis must not take each other's jobs or events.
REDIS_PREFIX = "closeout-" + hashlib.sha256(str(DATABASE_URL or DATA).encode()).hexdigest()[:12]
CHANNEL_LAYERS: dict[str, Any] = {"default": {"BACKEND": "channels.layers.InMemoryChannelLayer"}}
if REDIS_URL:
    # The default Redis layer fails with redis-py 8, which times out idle reads.
    CHANNEL_LAYERS["default"] = {
        "BACKEND": "closeout.server.channel_layer.RedisLayer",
        "CONFIG": {"hosts": [REDIS_URL], "prefix": REDIS_PREFIX},
    }

# Without a mail server, each message becomes a file in the data folder.
DEFAULT_FROM_EMAIL = os.environ.get("CLOSEOUT_MAIL_FROM", "closeout@localhost")
EMAIL_BACKEND, EMAIL_FILE_PATH = "django.core.mail.backends.filebased.EmailBackend", DATA / "mail"
if (_smtp := urlsplit(os.environ.get("SMTP_URL", ""))).hostname:
    EMAIL_BACKEND, EMAIL_TIMEOUT = "django.core.mail.backends.smtp.EmailBackend", 20
    EMAIL_USE_SSL, EMAIL_USE_TLS = _smtp.scheme == "smtps", _smtp.scheme == "smtp+starttls"
    EMAIL_HOST = _smtp.hostname
    EMAIL_PORT = _smtp.port or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
    EMAIL_HOST_USER = unquote(_smtp.username or "")
    EMAIL_HOST_PASSWORD = unquote(_smtp.password or "")

METRICS_TOKEN = os.environ.get("CLOSEOUT_METRICS_TOKEN", "")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "closeout.server.logs.JsonLines"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "json", "level": log_level()}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        # The libraries' own INFO would name addresses and arguments.
        "closeout": {"level": log_level()},
        "journal": {"level": log_level()},
    },
}
