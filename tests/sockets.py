"""A websocket client for the application in this process."""

import json

from asgiref.testing import ApplicationCommunicator

from closeout.asgi import application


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

    async def rest(self):
        """All that was sent, once nothing more comes. Then it hangs up."""
        messages = []
        while self.accepted and not await self.link.receive_nothing(0.6):
            messages.append(json.loads((await self.link.receive_output())["text"]))
        await self.link.send_input({"type": "websocket.disconnect", "code": 1000})
        await self.link.wait(10)
        return messages
