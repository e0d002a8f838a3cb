"""The addresses of the fund's pages."""

from django.urls import path

from closeout.web.fund import accounts, assessments, documents, waterfall, what_if

DEFAULT = "control/defaults/<int:default_id>/"
urlpatterns = [
    path(DEFAULT + "waterfall/", waterfall.waterfall, name="waterfall"),
    path(DEFAULT + "items/new/<slug:kind>/", waterfall.new_item, name="new-item"),
    path(DEFAULT + "items/<int:item_id>/strike/", waterfall.strike, name="strike"),
    path(DEFAULT + "publish/", waterfall.publish, name="publish"),
    path(DEFAULT + "finish/", waterfall.finish, name="finish"),
    path(DEFAULT + "assessments/", assessments.assessments_page, name="assessments"),
    path(DEFAULT + "demands/new/", assessments.new_demand, name="new-demand"),
    path(DEFAULT + "demands/withdraw/", assessments.withdraw_demands, name="withdraw-demands"),
    path(DEFAULT + "payments/new/", assessments.record_payments, name="record-payments"),
    path(DEFAULT + "what-if/", what_if.what_if, name="what-if"),
    path(DEFAULT + "statements/", documents.statements, name="statements"),
    path(DEFAULT + "report/", documents.default_report, name="default-report"),
    path("contribution/<int:default_id>/", documents.contribution, name="contribution"),
    path("auctions/<uuid:auction_id>/what-if/", what_if.firm_what_if_page, name="firm-what-if"),
    path("fund/", accounts.fund, name="fund"),
    path("fund/ledger/", accounts.ledger, name="ledger"),
    path("fund/ledger/<int:posting_id>/reverse/", accounts.reverse_posting, name="reverse-posting"),
    path("fund/movements/<slug:movement>/", accounts.new_movement, name="new-movement"),
    path("fund/release-request/", accounts.request_release, name="request-release"),
]
