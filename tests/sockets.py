"""A websocket client for the application in this process."""

import json

from asgiref.sync import sync_to_async
from asgiref.testing import ApplicationCommunicator
from django.db import connection

from closeout.server.asgi import application
from journal import relay


async def act(function, *arguments, send=True, **more):
    def run():
        try:
            return function(*arguments, **more)
        finally:
            connection.close()

    answer = await sync_to_async(run, thread_sensitive=False)()
    if send:
        await relay.send_pending()
    return answer


class Socket:
    @classmethod
    async def of(cls, person, auction):
        return await cls.open(auction, authorization=f"Bearer {person.token}")

    @classmethod
    async def open(cls, auction, **headers):
        socket, headers = cls(), {"host": "localhost:8000", **headers}
        pairs = [(name.encode(), value.encode()) for name, value in headers.items()]
        scope = {"type": "websocket", "path": f"/ws/{auction}", "headers": pairs}
        socket.link = ApplicationCommunicator(application, scope)
        await socket.link.send_input({"type": "websocket.connect"})
        socket.accepted = (await socket.link.receive_output(20))["type"] == "websocket.accept"
        return socket

    async def closing_code(self):
        while (message := await self.link.receive_output(20))["type"] != "websocket.close":
            pass
        await self.link.send_input({"type": "websocket.disconnect", "code": message["code"]})
        await self.link.wait(10)
        return message["code"]

    async def rest(self):
        """All that was sent, once nothing more comes. Then it hangs up."""
        messages = []
        while self.accepted and not await self.link.receive_nothing(0.6):
            messages.append(json.loads((await self.link.receive_output())["text"]))
        await self.link.send_input({"type": "websocket.disconnect", "code": 1000})
        await self.link.wait(10)
        return messages
