"""The REST API and the websocket feed. Each route is a thin caller of one service."""
