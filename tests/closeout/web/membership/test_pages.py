"""The pages of members and notices, as a browser posts them."""

from django.utils import timezone

from members.notices.rule_changes import earliest_effect


def test_a_withdrawn_rule_change_no_longer_claims_to_take_effect(world):
    effective_on = str(earliest_effect(world.first.house, timezone.now()))
    change = {"title": "Shorter windows", "text": "Ten minutes.", "effective_on": effective_on}
    world.operator.do("rule-changes/", change)
    [listed] = world.operator.get("rule-changes/")["results"]
    assert "In effect from" in world.atl.page("/rules/")
    world.operator.browser.post(f"/rules/{listed['id']}/withdraw/", {"reason": "Too short"})
    page = world.atl.page("/rules/")
    assert "Withdrawn on" in page and "In effect from" not in page
