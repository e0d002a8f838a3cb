import asyncio
from datetime import timedelta

import pytest

from tests.closeout.web.sign_in.cast import Browser
from tests.sockets import Socket, act
from tests.world import PASSWORD

NEW = "another long password"


@pytest.fixture
def sale(shared_world, settings):
    settings.REVOCATION_SECONDS, settings.FEED_CHECK_SECONDS = 0.02, 3600
    return shared_world.announce("dm")


def in_browser(browser, sale):
    cookie = f"sessionid={browser.cookies['sessionid'].value}"
    return Socket.open(sale, cookie=cookie, origin="http://localhost:8000")


def test_each_way_of_ending_access_ends_its_sockets_and_no_others(shared_world, sale):
    world, halfway = shared_world, Browser()
    halfway.password("atl-trader")
    spare, brief = (world.atl.do("tokens/", {"name": "x", "days": days}) for days in (9, 1))
    browsers = [person.browser for person in (world.atl, world.bri, world.cam, world.auditor)]
    change = {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW}
    endings = [
        lambda: world.atl.do(f"tokens/{spare['id']}/", method="DELETE"),
        lambda: browsers[0].post("/sign-out/"),
        lambda: browsers[1].post("/account/password/", change),
        lambda: world.operator.do(f"people/{world.cam.role_id}/invitation/"),
        lambda: world.operator.do(f"people/{world.auditor.role_id}/", method="DELETE"),
        lambda: world.clock.shift(timedelta(1)),
    ]

    async def play():
        assert not (await in_browser(halfway, sale)).accepted
        sockets = [
            await Socket.open(sale, authorization=f"Bearer {spare['token']}"),
            *[await in_browser(browser, sale) for browser in browsers],
            await Socket.open(sale, authorization=f"Bearer {brief['token']}"),
            await Socket.of(world.atl, sale),
        ]
        for socket in sockets:
            await socket.link.receive_output(10)
        for end in endings:
            await act(end, send=False)
            assert await sockets.pop(0).closing_code() == 4403
            assert all(socket.link.output_queue.empty() for socket in sockets)
        assert await sockets[0].rest() == []

    asyncio.run(play())


def test_a_socket_is_told_which_limit_it_broke(shared_world, sale, settings):
    settings.RATE, settings.SOCKETS = 1, 1

    async def play():
        first, second, rivals = [
            await Socket.of(person, sale)
            for person in (shared_world.atl, shared_world.atl, shared_world.bri)
        ]
        await first.link.send_input({"type": "websocket.receive", "text": "x" * 4097})
        for _ in range(10):
            await rivals.link.send_input({"type": "websocket.receive", "text": "x" * 4096})
        codes = [await socket.closing_code() for socket in (first, second, rivals)]
        return codes, len(await (await Socket.of(shared_world.atl, sale)).rest())

    assert asyncio.run(play()) == ([1009, 4429, 4429], 1)
