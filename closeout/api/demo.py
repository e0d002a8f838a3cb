"""The demo's one route of its own."""

from uuid import UUID

from auctions.access import auction_for
from closeout.api.framework import Section, route
from closeout.callers.calls import Call
from closeout.drills.demo.early_close import close_now
from members.models import OPERATOR, TRADER

endpoint = Section("demo_pages")


@endpoint("POST", OPERATOR, TRADER)
def close_window(call: Call, auction_id: UUID) -> None:
    """Close the window now. In the demo only"""
    close_now(call.role, auction_for(call.role, auction_id), call.now)


urlpatterns = [
    route("api/v1/auctions/<uuid:auction_id>/close/", "demo-close", close_window),
]
