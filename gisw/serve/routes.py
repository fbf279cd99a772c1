"""What the server serves: the page, its editor, and the four requests that the page makes.

The server keeps nothing about a page. Each request says all that it means, so a reload or a second
tab needs no care, and a search stops when its request is dropped.
"""

from __future__ import annotations

import json
from collections.abc import AsyncIterator
from importlib.metadata import distribution
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from generalized.kernel.errors import InputError
from gisw.serve.documents import Changed, Json
from gisw.serve.opening import Opening
from gisw.serve.pool import Pool
from gisw.serve.questions import Commands, Question, object_in, text_in
from gisw.serve.workspace import Refused


def _editor_folder() -> Path:
    """Return the folder of CodeMirror's modules. NiceGUI keeps them, and need not be imported."""
    home = distribution("nicegui").locate_file("nicegui")
    folder = Path(str(home), "elements", "codemirror", "dist")
    if not (folder / "index.js").is_file():
        raise InputError("this version of NiceGUI lacks the editor; install gisw[serve] again")
    return folder


def _reply(content: Json) -> Response:
    # Starlette's own would fail on a file's name that is not valid UTF-8.
    return Response(json.dumps(content), media_type="application/json")


async def _json_of(request: Request) -> object:
    try:
        return await request.json()
    except (ValueError, RecursionError, ClientDisconnect):
        raise Refused("the request is not JSON") from None


def _refuse(request: Request, refused: Exception) -> Response:
    return PlainTextResponse(f"Refused: {refused}.", 403)


def application(opening: Opening, commands: Commands, pool: Pool, token: str) -> Starlette:
    workspace = opening.workspace

    async def start(request: Request) -> Response:
        return _reply(opening.json())

    async def changes(request: Request) -> Response:
        """Send the files whose stamps are no longer those that the page has."""
        stamps = object_in(await _json_of(request), "stamps")
        workspace.refresh()
        files = [workspace.file(key) for key in stamps]
        return _reply(
            {"changed": [file.json() for file in files if file.stamp != stamps[file.key]]}
        )

    async def save(request: Request) -> Response:
        """Write a file, and send it as it then is, whether it was written or not."""
        sent = await _json_of(request)
        file = workspace.file(text_in(sent, "key"))
        try:
            stamp = workspace.save(file.key, text_in(sent, "text"), text_in(sent, "stamp"))
        except Changed:
            return _reply({"document": file.json()})
        except InputError as error:
            return _reply({"document": file.json(), "complaint": str(error)})
        return _reply({"savedAs": stamp, "document": file.json()})

    async def ask(request: Request) -> Response:
        """Send the events of a question's answer as they come, one on a line."""
        question = Question(await _json_of(request), workspace, commands)

        async def lines() -> AsyncIterator[str]:
            async for event in pool.events(question):
                yield json.dumps(event) + "\n"

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    routes = [
        Route("/start", start),
        Route("/changes", changes, methods=["POST"]),
        Route("/save", save, methods=["POST"]),
        Route("/ask", ask, methods=["POST"]),
        Mount("/codemirror", StaticFiles(directory=_editor_folder())),
        Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
    ]
    return Starlette(
        routes=[Mount(f"/{token}", routes=routes)], exception_handlers={Refused: _refuse}
    )
