"""The page's addresses. A request names saved work by its key and static files by a fixed list, never by a path."""

import io
import tempfile
import zipfile
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from planloom.core import InputError, PlanloomError, default_registry, save
from planloom.plugins.desk import inputs, pages
from planloom.plugins.desk.desk import Asked, Desk
from planloom.plugins.desk.guard import MOST_UPLOADED, Guard, read_body, read_object
from planloom.plugins.desk.store import Missing
from planloom.plugins.desk.tasks import shown
from planloom.plugins.report.rendering import STATIC

MOST_FILES = 50
MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript"}
STATIC_FILES = {path.name: path for folder in (STATIC, Path(__file__).with_name("static")) for path in folder.iterdir()}
ACTIONS: dict[str, Callable[[Desk, str, Asked], object]] = {"offers": pages.offers} | {
    name: getattr(Desk, name)
    for name in ("search", "stop", "claim", "withdraw", "goals", "go", "undo", "rename", "delete")
}
UPLOADS = {"input": inputs.replace_input, "plan": inputs.add_plan}


def create_app(desk: Desk) -> Starlette:
    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        await run_in_threadpool(desk.close)

    routes = [
        Route("/", home),
        Route("/static/{name}", static),
        Route("/domains/{domain}/template", template),
        Route("/domains/{domain}/example", open_example, methods=["POST"]),
        Route("/domains/{domain}/upload", open_upload, methods=["POST"]),
        Route("/work/{key}", page),
        Route("/work/{key}/parts", parts),
        Route("/work/{key}/progress", progress),
        Route("/work/{key}/download/{format}", download),
        Route("/work/{key}/upload/{what}", upload, methods=["POST"]),
        Route("/work/{key}/{action}", act, methods=["POST"]),
    ]
    handlers = dict.fromkeys((PlanloomError, HTTPException), refuse)
    app = Starlette(routes=routes, middleware=[Middleware(Guard)], exception_handlers=handlers, lifespan=lifespan)
    app.state.desk = desk
    return app


def refuse(request: Request, error: Exception) -> Response:
    status, message = 404 if isinstance(error, Missing) else 400, str(error)
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    if "text/html" in request.headers.get("accept", ""):
        return HTMLResponse(pages.render("refusal", message=message), status)
    return JSONResponse({"error": message}, status)


def home(request: Request) -> Response:
    return HTMLResponse(pages.home(_desk(request)))


def static(request: Request) -> Response:
    if (path := STATIC_FILES.get(request.path_params["name"])) is None:
        raise HTTPException(404)
    return Response(path.read_bytes(), media_type=MEDIA_TYPES.get(path.suffix))


def template(request: Request) -> Response:
    registry = default_registry()
    domain = registry.domain(request.path_params["domain"])
    with tempfile.TemporaryDirectory() as folder:
        for writer in registry.all("writer", domain.name):
            if writer.write_template(domain, path := Path(folder) / f"{domain.name}.{writer.name}"):
                return _attachment([path], domain.name)
    raise InputError(f"There is no template for {domain.name}.")


def open_example(request: Request) -> Response:
    return JSONResponse({"key": inputs.open_path(_desk(request).store, request.path_params["domain"], None)})


async def open_upload(request: Request) -> Response:
    store, files = _desk(request).store, await _files(request)
    return JSONResponse(
        {"key": await run_in_threadpool(inputs.open_upload, store, request.path_params["domain"], files)}
    )


def page(request: Request) -> Response:
    return HTMLResponse(pages.render("work", work=_desk(request).store.read(request.path_params["key"])))


def parts(request: Request) -> Response:
    return JSONResponse(pages.parts(_desk(request), request.path_params["key"], request.query_params.get("drawn", "")))


def progress(request: Request) -> Response:
    return JSONResponse(pages.progress(_desk(request).running(request.path_params["key"])))


def download(request: Request) -> Response:
    store, name = _desk(request).store, request.path_params["format"]
    if (seen := shown(store, store.read(request.path_params["key"]))) is None:
        raise InputError("Make a plan first.")
    with tempfile.TemporaryDirectory() as folder:
        return _attachment(save(seen.result, folder, [name]), name)


async def upload(request: Request) -> Response:
    if (take := UPLOADS.get(request.path_params["what"])) is None:
        raise HTTPException(404)
    desk, files = _desk(request), await _files(request)

    def edit() -> None:
        with desk.editing(request.path_params["key"]) as work:
            take(desk.store, work, files)

    return JSONResponse(await run_in_threadpool(edit))


async def act(request: Request) -> Response:
    if (action := ACTIONS.get(request.path_params["action"])) is None:
        raise HTTPException(404)
    asked = await read_object(request)
    return JSONResponse(await run_in_threadpool(action, _desk(request), request.path_params["key"], asked))


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


async def _files(request: Request) -> dict[str, bytes]:
    """The body is the files in a row. The query gives each one's `name`, and its `size` if there are several."""
    body = await read_body(request, MOST_UPLOADED)
    names, texts = request.query_params.getlist("name"), request.query_params.getlist("size") or [str(len(body))]
    sizes = [int(text) for text in texts if text.isdecimal() and len(text) < 12]
    if not len(names) == len(sizes) <= MOST_FILES or sum(sizes) != len(body):
        raise InputError(f"Upload from 1 to {MOST_FILES} files, each with its name and size.")
    stream = io.BytesIO(body)
    return {inputs.plain_name(name): stream.read(size) for name, size in zip(names, sizes, strict=True)}


def _attachment(paths: Sequence[Path], stem: str) -> Response:
    """One file as it is, or several in a zip."""
    if len(paths) == 1:
        name, content = paths[0].name, paths[0].read_bytes()
    else:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in paths:
                archive.write(path, path.name)
        name, content = f"{stem}.zip", buffer.getvalue()
    disposition = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    return Response(content, media_type="application/octet-stream", headers=disposition)
