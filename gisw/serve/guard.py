"""Who may talk to the server: a browser on this machine that has the token, from our own page.

The token is the first part of every path. A cookie would be sent to other ports of this host too.
"""

from __future__ import annotations

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from reports import page

ADDRESS = "127.0.0.1"


def _policy() -> str:
    """Return what the page may load and run. The proof, in its frame, is held to the same."""
    return (
        f"default-src 'none'; script-src 'self' 'sha256-{page.script_digest()}'; "
        "style-src 'self' 'unsafe-inline'; img-src data:; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


class Guard:
    """A guard stands before the whole application, so no route can forget to ask."""

    def __init__(self, application: ASGIApp, token: str, port: int) -> None:
        self._application = application
        self._token = token.encode()
        suffix = "" if port == 80 else f":{port}"
        self._hosts = (ADDRESS + suffix, "localhost" + suffix)
        self._headers = {
            "Content-Security-Policy": _policy(),
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "same-origin",
            "Cache-Control": "no-store",
        }

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host")
        # Another site can point its own name at 127.0.0.1, but its requests then bear that name.
        if host not in self._hosts:
            return f"gisw answers only under the names {' and '.join(self._hosts)}."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "gisw answers only its own page."
        token, _, _ = scope["path"].removeprefix("/").partition("/")
        if not secrets.compare_digest(token.encode(errors="replace"), self._token):
            return "Open the whole address that `gisw serve` printed. Each run has a new one."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":  # the page uses no socket, so none is accepted
            await send({"type": "websocket.close"})
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        refusal = self._refusal(scope)
        responder = PlainTextResponse(refusal, 403) if refusal else self._application
        await responder(scope, receive, send_with_headers)
