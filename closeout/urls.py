from django.urls import include, path

from committee.site import site

handler404 = "portal.pages.not_found"

urlpatterns = [
    path("", include("closeout.health")),
    path("", include("portal.urls")),
    path("", include("desk.urls")),
    path("", include("treasury.urls")),
    path("", include("backoffice.urls")),
    path("", include("office.urls")),
    path("control/drills/", include("drills.pages")),
    path("api/v1/drills/", include("drills.drills_api")),
    path("control/", include("control.urls")),
    path("admin/", site.urls),
    path("api/v1/", include("api.urls")),
]
