"""Who may connect, how they sign in, and how much they may send."""

import os
from typing import Any
from urllib.parse import urlsplit

SECRET_KEY = os.environ.get("CLOSEOUT_SECRET_KEY", "")

# The address that users type. Without one, only this machine can connect.
_url = urlsplit(os.environ.get("CLOSEOUT_URL", ""))
PUBLIC_URL = f"{_url.scheme}://{_url.netloc}" if _url.netloc else ""
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *([_url.hostname] if _url.hostname else [])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _url.scheme == "https"
SESSION_COOKIE_AGE = 12 * 3600
CSRF_FAILURE_VIEW = "portal.pages.csrf_failure"

BODY_BYTES = 1_000_000
UPLOAD_BYTES = DATA_UPLOAD_MAX_MEMORY_SIZE = 100_000_000
UPLOAD_PATHS = r"/((control|api/v1)/(defaults|imports|drills)|(api/v1/)?clearing)/"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
FEED_CHECK_SECONDS: float = 10

SIGN_IN_APPS: list[str] = []
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "portal.middleware.private_responses",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "portal.middleware.house_time_zone",
]

AUTH_USER_MODEL = "members.User"
AUTH_PASSWORD_VALIDATORS: list[dict[str, Any]] = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["api.authentication.Bearer"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "api.problems.handle",
}
