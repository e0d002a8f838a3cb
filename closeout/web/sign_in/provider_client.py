"""How Closeout calls the provider of single sign-on: whom it trusts, and how it proves itself."""

import ssl
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import quote_plus

from allauth.socialaccount.providers.oauth2.client import OAuth2Client, OAuth2Error
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.http import HttpRequest
from requests.adapters import HTTPAdapter
from requests.utils import DEFAULT_CA_BUNDLE_PATH

BASIC, POST = "client_secret_basic", "client_secret_post"


class Trusting(HTTPAdapter):
    """Trusts this machine's authorities and the house's own, beside the public ones of requests."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        host, tls = super().build_connection_pool_key_attributes(*arguments, **options)
        context = ssl.create_default_context()
        context.load_verify_locations(DEFAULT_CA_BUNDLE_PATH)
        if own := settings.OIDC.get("CA_FILE"):
            context.load_verify_locations(own)
        return host, tls | {"ssl_context": context}


class Proof(NamedTuple):
    """One way of showing the client's secret."""

    basic: bool
    client_id: str
    secret: str


_last_accepted: list[Proof] = []


class _Client(OAuth2Client):  # type: ignore[misc]
    """Exchanges a code, by the first of its proofs that the provider accepts."""

    proofs: list[Proof]

    def get_access_token(self, *arguments: Any, **options: Any) -> Any:
        refusals = []
        for proof in sorted(self.proofs, key=lambda each: each not in _last_accepted):
            self.basic_auth, self.consumer_key, self.consumer_secret = proof
            try:
                token = super().get_access_token(*arguments, **options)
            except OAuth2Error as refusal:
                refusals.append(refusal)
            else:
                _last_accepted[:] = [proof]
                return token
        raise refusals[0]


class ProviderAdapter(OpenIDConnectOAuth2Adapter):  # type: ignore[misc]
    """allauth's adapter, with our client.

    A provider's list of methods may be missing, and does not say which one this client was given.
    """

    client_class = _Client

    def get_client(self, request: HttpRequest, app: Any) -> Any:
        client = super().get_client(request, app)
        client.proofs = list(dict.fromkeys(self._proofs(app.client_id, app.secret)))
        return client

    def _proofs(self, client_id: str, secret: str) -> Iterator[Proof]:
        chosen = settings.OIDC.get("AUTH_METHOD")
        listed = self.openid_config.get("token_endpoint_auth_methods_supported") or ()
        methods = [chosen] if chosen else [each for each in (POST, BASIC) if each in listed]
        for method in methods or (POST, BASIC):
            if method == BASIC:  # Encoded, as RFC 6749 asks. Some providers do not decode it.
                yield Proof(True, quote_plus(client_id), quote_plus(secret))
            yield Proof(method == BASIC, client_id, secret)
