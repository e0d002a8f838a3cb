"""Closeout's own server, with the baselines mounted beside its routes."""

import sys
from pathlib import Path

from closeout.server import environment

environment.prepare()

from channels.generic.websocket import AsyncJsonWebsocketConsumer  # noqa: E402
from channels.layers import get_channel_layer  # noqa: E402
from django.db import connection, models, transaction  # noqa: E402
from django.http import HttpResponse  # noqa: E402
from django.urls import path  # noqa: E402
from django.utils import timezone  # noqa: E402
from rest_framework import generics, serializers  # noqa: E402

from auctions import audiences  # noqa: E402
from auctions.models import Auction  # noqa: E402
from closeout.server import asgi, processes, urls  # noqa: E402
from journal.locks import change, locked  # noqa: E402


class StockAuction(models.Model):
    """The row that the baseline view locks."""

    class Meta:
        app_label = "baseline"


class StockBid(models.Model):
    """The row that the baseline view stores."""

    auction = models.ForeignKey(StockAuction, models.PROTECT)
    price = models.DecimalField(max_digits=17, decimal_places=2)
    received_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        app_label = "baseline"


class StockSerializer(serializers.ModelSerializer):
    """A plain serializer for the baseline's bid."""

    class Meta:
        model = StockBid
        fields = ("id", "price", "received_at")


class StockView(generics.CreateAPIView):
    """A stock create view with a row lock, behind the same middleware and token check."""

    serializer_class = StockSerializer

    def perform_create(self, serializer):
        with transaction.atomic():
            serializer.save(auction=StockAuction.objects.select_for_update().get(id=1))


class BareFeed(AsyncJsonWebsocketConsumer):
    """The baseline for the feed: a consumer that only passes each message on."""

    groups = ("bare",)

    async def connect(self):
        await self.accept()
        await self.send_json({"type": "snapshot"})

    async def event(self, envelope):
        await self.send_json(envelope["message"])


async def tell_bare(request):
    await get_channel_layer().group_send("bare", {"type": "event", "message": {"type": "opened"}})
    return HttpResponse()


def tell_ours(request, auction_id):
    with change():
        audiences.tell_all(locked(Auction(id=auction_id)), "opened", timezone.now())
    return HttpResponse()


def mount():
    with connection.schema_editor() as editor:
        editor.create_model(StockAuction)
        editor.create_model(StockBid)
    StockAuction.objects.create(id=1)
    urls.urlpatterns[:0] = [
        path("api/v1/stock/", StockView.as_view()),
        path("tell/bare/", tell_bare),
        path("tell/<uuid:auction_id>/", tell_ours),
    ]
    feeds = asgi.application.application_mapping
    ours, bare = feeds["websocket"], BareFeed.as_asgi()
    feeds["websocket"] = lambda scope, *more: (bare if scope["path"] == "/bare/" else ours)(
        scope, *more
    )


if __name__ == "__main__":
    mount()
    listener = processes.listen("127.0.0.1", 0)
    processes.serve(listener, lambda: Path(sys.argv[1]).write_text(str(listener.getsockname()[1])))
