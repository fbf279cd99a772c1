"""Starting and stopping the server."""

from __future__ import annotations

import gc
import mimetypes
import os
import secrets
import signal
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from generalized.kernel.errors import InputError
from gisw.serve import routes
from gisw.serve.guard import ADDRESS, Guard
from gisw.serve.opening import Opening
from gisw.serve.pool import Pool
from gisw.serve.questions import Commands

# A browser keeps unsaved text for each port apart, so the next run should get the same port.
_USUAL_PORTS = range(8642, 8662)


def _listener(port: int | None) -> socket.socket:
    if port is None:
        for usual in _USUAL_PORTS:
            with suppress(OSError):
                return socket.create_server((ADDRESS, usual))
    try:
        return socket.create_server((ADDRESS, port or 0))
    except OSError as error:
        why = os.strerror(error.errno or 0)
        raise InputError(f"--port: gisw cannot listen on port {port}: {why}") from None


def _prepare_process() -> None:
    # The other commands run briefly, and may end when their reader does. A server must not.
    gc.enable()
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    mimetypes.add_type("text/javascript", ".js")  # Windows may have another type on record


def serve(
    opening: Opening, commands: Commands, port: int | None, announce: Callable[[str], None]
) -> None:
    """Serve the workbench until Ctrl-C. `announce` is told the page's address once it is there."""
    token = secrets.token_hex(16)
    pool = Pool()
    application = routes.application(opening, commands, pool, token)
    with _listener(port) as listener:
        _, port = listener.getsockname()
        _prepare_process()
        config = uvicorn.Config(
            Guard(application, token, port),
            lifespan="off",
            loop="asyncio",
            ws="none",
            log_level="error",
            proxy_headers=False,
        )
        _Server(config, pool, lambda: announce(f"http://{ADDRESS}:{port}/{token}/")).run([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, pool: Pool, on_start: Callable[[], None]) -> None:
        super().__init__(config)
        self._pool = pool
        self._on_start = on_start

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._pool.open()
        self._on_start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._pool.close()  # first, since the server would wait for the answers
        await super().shutdown(sockets)
