"""The routes of the whole site: probes, pages, the admin and the API."""

from django.urls import include, path

from closeout.web.committee.site import site

handler404 = "closeout.web.common.pages.not_found"

urlpatterns = [
    # The API comes first, so that a bid is not compared with the address of every page.
    path("api/v1/drills/", include("closeout.api.drills")),
    path("api/v1/", include("closeout.api.urls")),
    path("", include("closeout.server.health")),
    path("", include("closeout.web.sign_in.urls")),
    path("", include("closeout.web.traders.urls")),
    path("", include("closeout.web.fund.urls")),
    path("", include("closeout.web.cleared_book.urls")),
    path("", include("closeout.web.membership.urls")),
    path("control/drills/", include("closeout.web.drills")),
    path("control/", include("closeout.web.operators.urls")),
    path("admin/", site.urls),
]
