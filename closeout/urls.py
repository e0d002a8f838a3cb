from django.urls import include, path

from committee.site import site

handler404 = "portal.pages.not_found"

urlpatterns = [
    path("", include("portal.urls")),
    path("", include("desk.urls")),
    path("", include("treasury.urls")),
    path("", include("backoffice.urls")),
    path("control/", include("control.urls")),
    path("admin/", site.urls),
    path("api/v1/", include("api.urls")),
]
