import asyncio
from datetime import timedelta

from django.utils import timezone

from journal.models import Event
from tests.sockets import Socket, act
from tests.world import DECLARATION, quote


def test_each_firm_hears_its_own_events_counted_without_a_gap(shared_world):
    world, auction = shared_world, shared_world.announce("hedging")
    extension = {"closes_at": (timezone.now() + timedelta(seconds=601)).isoformat(), "reason": "x"}

    async def play():
        people = (world.atl, world.cam, world.operator, world.dmc)
        sockets = [await Socket.of(person, auction) for person in people]
        await act(world.wait, 0)
        await act(world.atl.bid, auction, lines=[quote(2, 91234, -101234)])
        await act(world.step, f"{auction}extension/", extension)
        await act(world.wait, 610)
        return [await socket.rest() for socket in sockets]

    heard = asyncio.run(play())
    kinds = [" ".join(message["type"] for message in messages) for messages in heard]
    assert kinds == [
        "snapshot opened bid extended closed result",
        "snapshot opened extended closed result offer",
        "snapshot opened bid extended closed result offer offer",
        "snapshot opened extended closed result",
    ]
    for messages in heard:
        assert [message["seq"] for message in messages] == list(range(1, len(messages) + 1))
        assert "91234" not in str(messages)
    assert "ATL" not in str(heard[1])


def test_an_event_that_the_layer_lost_is_fetched_and_one_sent_twice_is_dropped(shared_world):
    world, sale = shared_world, shared_world.announce("dm")

    async def play():
        socket = await Socket.of(world.atl, sale)
        await act(world.atl.bid, sale, "1", send=False)
        await act(Event.objects.update, sent=True)
        await act(world.atl.bid, sale, "2")
        await act(Event.objects.update, sent=False)
        return await socket.rest()

    assert [message["seq"] for message in asyncio.run(play())] == [1, 2, 3]


def test_only_those_who_may_see_the_auction_connect(shared_world):
    world, sale = shared_world, shared_world.announce("dm")
    cookie = f"sessionid={world.atl.browser.cookies['sessionid'].value}"

    async def admitted():
        sockets = [
            await Socket.open(sale, cookie=cookie, origin="http://localhost:8000"),
            await Socket.open(sale, cookie=cookie, origin="http://localhost:8001"),
            await Socket.open(sale, cookie=cookie),
            await Socket.open(sale),
            await Socket.open(sale, authorization="Bearer wrong"),
            await Socket.of(world.ica, sale),
            await Socket.of(world.eld, sale),
        ]
        return [bool(await socket.rest()) for socket in sockets]

    assert asyncio.run(admitted()) == [True] + [False] * 6


def test_a_socket_ends_when_its_firm_defaults(shared_world, settings):
    world, sale = shared_world, shared_world.announce("dm")
    settings.FEED_CHECK_SECONDS = 0.05

    async def play():
        socket = await Socket.of(world.atl, sale)
        await act(world.step, "defaults/", DECLARATION | {"member": "ATL"})
        return await socket.closing_code()

    assert asyncio.run(play()) == 4403
