"""The addresses of the cleared book's pages."""

from django.urls import include, path

from closeout.web.cleared_book.pages import accounts, changes, instructions, settlement

ACCOUNT = "accounts/<int:account_id>/"
POSITION = "positions/<str:position>/"
INSTRUCTION = "instructions/<uuid:instruction_id>/"

_pages = [
    path("", accounts.accounts_page, name="clearing"),
    path("accounts/new/", accounts.open_account, name="clearing-open"),
    path(ACCOUNT, accounts.account_page, name="clearing-account"),
    path(ACCOUNT + "collateral/", accounts.collateral, name="clearing-collateral"),
    path(ACCOUNT + "trades.csv", accounts.trades_file, name="clearing-trades"),
    path(ACCOUNT + "transfer/", changes.transfer, name="clearing-transfer"),
    path(ACCOUNT + "net/", changes.net, name="clearing-net"),
    path(ACCOUNT + "port/", changes.port, name="clearing-port"),
    path(POSITION, accounts.position_page, name="clearing-position"),
    path(POSITION + "split/", changes.split, name="clearing-split"),
    path(POSITION + "terminate/", changes.terminate, name="clearing-terminate"),
    path("instructions/", instructions.instructions_page, name="clearing-instructions"),
    path(INSTRUCTION, instructions.instruction_page, name="clearing-instruction"),
    path(INSTRUCTION + "trades.csv", instructions.brought_file, name="clearing-brought"),
    path(INSTRUCTION + "consent/", instructions.consent, name="clearing-consent"),
    path(INSTRUCTION + "withdraw/", instructions.withdraw, name="clearing-withdraw"),
    path("compress/", changes.compress, name="clearing-compress"),
    path("defaults/<int:default_id>/hand-over/", changes.hand_over, name="clearing-hand-over"),
    path("runs/", settlement.runs_page, name="clearing-runs"),
    path("runs/<str:day>/", settlement.run_page, name="clearing-run"),
    path("runs/<str:day>/start/", settlement.start_run, name="clearing-start"),
    path("runs/<str:day>/lines.csv", settlement.lines_file, name="clearing-lines"),
    path("market/", settlement.market_page, name="clearing-market"),
    path("market/upload/", settlement.upload_market, name="clearing-upload"),
    path("index-events/", settlement.events_page, name="clearing-events"),
    path("index-events/new/<str:event_kind>/", settlement.announce, name="clearing-announce"),
    path("index-events/<int:index_event_id>/off/", settlement.call_off, name="clearing-call-off"),
]

urlpatterns = [path("clearing/", include(_pages))]
