"""The start-up of the auctions app."""

from django.apps import AppConfig

from auctions.formats import registry


class AuctionsConfig(AppConfig):
    """The app that brings the DM Auction's format."""

    name = "auctions"

    def ready(self) -> None:
        from auctions.formats.dm import DmFormat  # It imports models, which are loaded only now.

        registry.register(DmFormat)
