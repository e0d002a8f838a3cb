from django.urls import path

from treasury import contribution, waterfall

DEFAULT = "control/defaults/<int:default_id>/"
urlpatterns = [
    path(DEFAULT + "waterfall/", waterfall.waterfall, name="waterfall"),
    path(DEFAULT + "items/new/<slug:kind>/", waterfall.new_item, name="new-item"),
    path(DEFAULT + "items/<int:item_id>/strike/", waterfall.strike, name="strike"),
    path(DEFAULT + "publish/", waterfall.publish, name="publish"),
    path("contribution/<int:default_id>/", contribution.contribution, name="contribution"),
]
