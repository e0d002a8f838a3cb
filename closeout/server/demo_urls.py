"""The demo's routes: the tour and its API, in front of the usual ones."""

from django.urls import include, path

from closeout.server import urls

handler404 = urls.handler404
urlpatterns = [
    path("", include("closeout.web.demo.pages")),
    path("", include("closeout.api.demo")),
    *urls.urlpatterns,
]
