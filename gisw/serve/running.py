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
from gisw.serve import routes, workers
from gisw.serve.guard import ADDRESS, Guard
from gisw.serve.questions import Commands
from gisw.serve.workspace import Workspace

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
    workers.prepare()


def serve(
    workspace: Workspace, commands: Commands, port: int | None, announce: Callable[[str], None]
) -> None:
    """Serve the workspace until Ctrl-C. `announce` is told the page's address once it is there."""
    token = secrets.token_hex(16)
    application = routes.application(workspace, commands, token)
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
        announce(f"http://{ADDRESS}:{port}/{token}/")
        _Server(config).run([listener])


class _Server(uvicorn.Server):
    """This server ends the searches first, since it would otherwise wait for their answers."""

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        workers.stop_all()
        await super().shutdown(sockets)
