"""The start-up of the hedging app."""

from django.apps import AppConfig

from auctions.formats import registry


class HedgingConfig(AppConfig):
    """The app that brings the Hedging Auction's format."""

    name = "hedging"

    def ready(self) -> None:
        from hedging.format import HedgingFormat  # It imports models, which are loaded only now.

        registry.register(HedgingFormat)
