"""The page's addresses. A request names saved work by its key and static files by a fixed list, never by a path."""

import io
import tempfile
import zipfile
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Route

from planloom.core import InputError, PlanloomError, default_registry, save
from planloom.plugins.desk import dragging, editor, inputs, pages
from planloom.plugins.desk.desk import Asked, Desk
from planloom.plugins.desk.guard import MOST_UPLOADED, Guard, read_body, read_object
from planloom.plugins.desk.papers import PAPERS
from planloom.plugins.desk.rendering import render
from planloom.plugins.desk.showing import required_plan
from planloom.plugins.desk.store import Missing
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.work import now
from planloom.plugins.report.language import _
from planloom.plugins.report.rendering import STATIC

MOST_FILES = 50
MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript"}
STATIC_FILES = {path.name: path for folder in (STATIC, Path(__file__).with_name("static")) for path in folder.iterdir()}
DESK_ACTIONS = ("search", "happen", "stop", "claim", "withdraw", "goals", "go", "publish", "undo", "rename", "delete")
ACTIONS: dict[str, Callable[[Desk, str, Asked], object]] = {
    **{name: getattr(Desk, name) for name in DESK_ACTIONS},
    "offers": pages.offers,
    "panels": pages.panels,
    "act-form": pages.act_form,
    "places": dragging.places,
    "forecast": dragging.forecast,
    "drop": dragging.drop,
    "edit-table": editor.edit_table,
    "edit-rule": editor.edit_rule,
}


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
        Route("/work/{key}/input", input_page),
        Route("/work/{key}/input/parts", input_parts),
        Route("/work/{key}/input/workbook", input_workbook),
        Route("/work/{key}/paper/{name}", paper),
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
        return HTMLResponse(render("refusal", message=message), status)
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
    raise InputError(_("There is no template for {domain}.", domain=domain.name))


def open_example(request: Request) -> Response:
    domain, example = request.path_params["domain"], request.query_params.get("name", "")
    return JSONResponse({"key": inputs.open_path(_desk(request).store, domain, None, example)})


async def open_upload(request: Request) -> Response:
    store, files, domain = _desk(request).store, await _files(request), request.path_params["domain"]
    key = await run_in_threadpool(inputs.open_upload, store, domain, files, mend="mend" in request.query_params)
    return JSONResponse({"key": key, "troubled": await run_in_threadpool(_is_troubled, request, key)})


def page(request: Request) -> Response:
    work = _desk(request).store.read(request.path_params["key"])
    _desk(request).warm_up(work)
    return RedirectResponse(f"/work/{work.key}/input") if work.is_unread else HTMLResponse(render("work", work=work))


def parts(request: Request) -> Response:
    drawn, near = request.query_params.get("drawn", ""), request.query_params.get("near", "").split(",")
    desk, key = _desk(request), request.path_params["key"]
    return JSONResponse(pages.parts(desk, key, drawn, near), background=BackgroundTask(pages.look_ahead, desk, key))


def input_page(request: Request) -> Response:
    work = _desk(request).store.read(request.path_params["key"])
    _desk(request).warm_up(work)
    return HTMLResponse(render("input", work=work))


def input_parts(request: Request) -> Response:
    return JSONResponse(pages.input_parts(_desk(request), request.path_params["key"], request.query_params))


def input_workbook(request: Request) -> Response:
    store = _desk(request).store
    given = editor.current_input(store, store.read(request.path_params["key"]))
    return _attachment([given.path], "input") if given.is_one_file else _file("input.xlsx", given.workbook())


def paper(request: Request) -> Response:
    if (name := request.path_params["name"]) not in PAPERS:
        raise HTTPException(404)
    store = _desk(request).store
    work = store.read(request.path_params["key"])
    values = PAPERS[name](store, work, request.query_params)
    return HTMLResponse(render("compare" if name == "compare" else "paper", work=work, name=name, now=now(), **values))


def progress(request: Request) -> Response:
    return JSONResponse(pages.progress(_desk(request).running(request.path_params["key"])))


def download(request: Request) -> Response:
    store, name = _desk(request).store, request.path_params["format"]
    result = required_plan(store, store.read(request.path_params["key"])).result
    with tempfile.TemporaryDirectory() as folder:
        return _attachment(save(result, folder, [name]), name)


async def upload(request: Request) -> Response:
    if (what := request.path_params["what"]) not in ("input", "plan"):
        raise HTTPException(404)
    desk, key, files = _desk(request), request.path_params["key"], await _files(request)

    def edit() -> dict[str, bool]:
        with desk.editing(key) as work:
            if what == "plan":
                inputs.add_plan(desk.store, work, files)
            else:
                inputs.replace_input(desk.store, work, files, mend="mend" in request.query_params)
        return {"troubled": what == "input" and _is_troubled(request, key)}

    return JSONResponse(await run_in_threadpool(edit))


async def act(request: Request) -> Response:
    if (action := ACTIONS.get(request.path_params["action"])) is None:
        raise HTTPException(404)
    asked = await read_object(request)
    return JSONResponse(await run_in_threadpool(action, _desk(request), request.path_params["key"], asked))


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


def _is_troubled(request: Request, key: str) -> bool:
    """Whether the input has faults or warnings, which its page then shows."""
    work = (store := _desk(request).store).read(key)
    return bool(work.mending or Bench.of(store, work).loaded(work.input).reading.warnings)


async def _files(request: Request) -> dict[str, bytes]:
    """The body is the files in a row. The query gives each one's `name`, and its `size` if there are several."""
    body = await read_body(request, MOST_UPLOADED)
    names, texts = request.query_params.getlist("name"), request.query_params.getlist("size") or [str(len(body))]
    sizes = [int(text) for text in texts if text.isdecimal() and len(text) < 12]
    if not len(names) == len(sizes) <= MOST_FILES or sum(sizes) != len(body):
        raise InputError(_("Upload from 1 to {n} files, each with its name and size.", n=MOST_FILES))
    stream = io.BytesIO(body)
    return {inputs.plain_name(name): stream.read(size) for name, size in zip(names, sizes, strict=True)}


def _attachment(paths: Sequence[Path], stem: str) -> Response:
    """One file as it is, or several in a zip. A folder stands for its files."""
    if not paths:
        raise InputError(_("This plan has nothing to write in that format."))
    if len(paths) == 1 and paths[0].is_file():
        return _file(paths[0].name, paths[0].read_bytes())
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
                archive.write(file, file.relative_to(path.parent))
    return _file(f"{stem}.zip", buffer.getvalue())


def _file(name: str, content: bytes) -> Response:
    disposition = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    return Response(content, media_type="application/octet-stream", headers=disposition)
