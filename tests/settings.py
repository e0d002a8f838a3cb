"""The real settings, on whichever database and broker the environment names."""

import os
import tempfile
from pathlib import Path

from closeout.settings import *  # noqa: F403
from closeout.settings import CHANNEL_LAYERS, DATABASE_URL, DATABASES, REDIS_URL

SECRET_KEY = "only for tests"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
RATE = 0  # Tests reuse the ids by which requests are counted.
WHITENOISE_AUTOREFRESH = True  # Or every test client would first list all static files.

if DATABASE_URL:
    DATABASES["default"]["TEST"] = {"NAME": f"closeout_test_{os.getpid()}"}
else:
    # A file, as threads must contend for it as they do in a real server.
    DATABASES["default"]["NAME"] = ":memory:"
    _file = Path(tempfile.gettempdir()) / f"closeout-test-{os.getpid()}.sqlite3"
    DATABASES["default"]["TEST"] = {"NAME": str(_file)}
if REDIS_URL:
    CHANNEL_LAYERS["default"]["CONFIG"]["prefix"] = f"closeout-test-{os.getpid()}"
