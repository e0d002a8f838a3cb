"""What a job writes is in the house's zone, and its links lead to where the server listens."""

import re

from members.models import House
from members.notices import mail
from members.notices.models import Mail, Notice


def test_links_lead_to_the_port_that_is_served_unless_there_is_a_public_address(world, settings):
    world.add("atl-reader", "viewer", "ATL", email="reader@atlantis.example")
    for port in (8123, 8124):
        mail.serving_at(f"http://127.0.0.1:{port}")
    world.announce("dm")
    assert "Read it at http://127.0.0.1:8124/notices/" in Mail.objects.last().body
    settings.PUBLIC_URL = "https://closeout.example.org"
    assert mail.address_of("/account/") == "https://closeout.example.org/account/"


def test_serve_tells_other_processes_its_port(installation):
    site = re.match(r"http://[^/]+", installation.serve())[0]
    check = f"from members.notices import mail; assert mail.address_of('/') == '{site}/'"
    installation.python(check)


def test_notices_of_requests_and_of_jobs_name_one_zone(world):
    House.objects.update(time_zone="Asia/Tokyo")
    world.announce("dm", opens_at="2026-12-14T10:00:00Z", window_seconds=7200)
    for _ in range(4):
        world.wait(3300)
    written = " ".join(f"{notice.subject} {notice.text}" for notice in Notice.objects.all())
    assert set(re.findall(r"\d\d:\d\d:\d\d (\w+)", written)) == {"JST"}
