from django.urls import include, path

from closeout import urls

handler404 = urls.handler404
urlpatterns = [path("", include("drills.demo_pages")), *urls.urlpatterns]
