from django.urls import include, path

from closeout.server import urls

handler404 = urls.handler404
urlpatterns = [
    path("", include("closeout.web.demo.pages")),
    path("", include("closeout.api.demo")),
    *urls.urlpatterns,
]
