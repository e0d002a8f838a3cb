"""The waterfall's page, in millions: see `tests/fund/office.py` for what everyone holds."""

from closeout.apps.fund.waterfall.breakdown import breakdown
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.reports.statements.loss import loss_lines
from closeout.web.common.filters import with_days, worked
from closeout.web.fund.layer_chart import _rows, layer_chart
from closeout_core.rulebook.realisation import Layer
from closeout_core.rulebook.working import Working
from members.defaults.models import Default
from tests.closeout.apps.fund.office import millions


def waterfall_of(office):
    return breakdown(office.operator.role, Default.objects.get())


def test_the_chart_shows_where_the_loss_stops_and_what_it_spares(office):
    office.sell(loss=130)
    chart = layer_chart(waterfall_of(office))
    assert [(t.label[:3], millions(t.used), millions(t.left)) for t in chart.tiers] == [
        ("(1)", 20, 0),
        ("(4)", 20, 0),
        ("(8)", 90, 90),
        ("(9)", 0, 10),
    ]
    assert chart.mark == chart.tiers[2].spared.x == "56.52%"  # 130 of 230.


def test_money_that_two_paragraphs_offer_is_drawn_once():
    figures = {8: (100, 30), 9: (10, 4), 10: (95, 15), 11: (6, 0)}  # 25 is for other groups.
    layers = [
        Layer(paragraph=number, available=str(available), used=str(used), loss_after="0")
        for number, (available, used) in figures.items()
    ]
    assert [(layer.paragraph, left) for layer, left in _rows(layers)] == [(8, 0), (9, 6), (10, 80)]


def test_the_lines_of_the_loss_account_add_up_as_they_read(office):
    office.sell(loss=130)
    office.enter("cost", group="IRS", amount="2m", note="Lawyers")
    *lines, total = loss_lines(*case_and_result(Default.objects.get()))
    amounts = [line.value.amount * (-1 if line.name.startswith("Less") else 1) for line in lines]
    assert (millions(sum(amounts)), total.value) == (132, "EUR 132,000,000.00")


def test_every_part_of_a_working_stays_text():
    parts = dict.fromkeys(("figure", "value", "clause", "formula"), "<x>")
    shown = worked([Working(**parts, inputs={"<x>": "<x>"})])
    assert "<x>" not in shown and shown.count("&lt;x&gt;") == 6


def test_the_page_offers_only_the_step_that_can_be_taken(office):
    def page():
        return office.operator.page(f"/control/{office.default}waterfall/")

    office.sell(loss=130)
    assert "Propose to publish" in page()
    proposal = office.operator.do(f"{office.default}publication/", {})
    assert "Propose to publish" not in page() and f"/proposals/{proposal['id']}/" in page()
    office.world.approve(proposal)
    assert "Propose to finish" in page()
    office.finish()
    assert "Propose to" not in page()


def test_nobody_is_sent_to_demand_what_a_recovery_has_met(office):
    def page(name=""):
        return office.operator.page(f"/control/{office.default}{name}")

    office.sell(loss=260)  # The fund holds 230.
    office.enter("recovery", amount="10m")
    assert "EUR 20,000,000.00 is uncovered after recoveries" in page()
    assert 'value="10,909,090.91"' in page("demands/new/")  # It draws 300/360 more, to make 20m.
    office.enter("recovery", amount="255m")
    told = (
        "Of EUR 265,000,000.00 recovered, EUR 30,000,000.00 meets the uncovered loss, "
        "EUR 210,000,000.00 is repaid, EUR 25,000,000.00 is left over."
    )
    assert told in page("waterfall/") and "is uncovered" not in page("waterfall/") + page()
    assert dict(office.realise()["summary"])["Recoveries"] == told
    assert "Warning" not in dict(office.finish()["summary"])


def test_the_page_says_why_an_indemnity_leaves_the_fund_alone(office):
    office.world.add_firm("ISA", requirements={"IRS": "2m"}, agent="ATL")
    default = office.declare("ISA", loss=9)
    office.enter("indemnity", default, group="IRS", amount="7m")
    page = office.operator.page(f"/control/{default}waterfall/")
    assert "paragraphs 4 to 13 are skipped" in page and page.count("it owes the indemnity") == 1


def test_dates_in_a_sentence_are_spelt_out_and_names_are_left_alone():
    assert (
        with_days("the stub, 2026-03-04 to 2026-06-04.") == "the stub, 04 Mar 2026 to 04 Jun 2026."
    )
    for text in ('row 2 of 2026-03-04.csv: "2026-03-04" is no id', "on 2026-13-45"):
        assert with_days(text) == text
