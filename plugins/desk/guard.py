"""Keeping other web sites away from the page, and requests within their size."""

import json
import re
from typing import Any

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from planloom.core import InputError
from planloom.plugins.report.language import _, speaking

MOST_UPLOADED, MOST_ASKED = 50 * 2**20, 2 * 2**20
# Any port, so that the page also works through a tunnel.
OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?")
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Refuses a foreign Host, which a rebound DNS name has, and anything but a plain visit from another origin.

    What it lets in is answered in the browser's language.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        refusal = PlainTextResponse("Planloom answers only its own page, at 127.0.0.1 or localhost.", 403)
        app = self._app if scope["type"] == "lifespan" or _is_own(scope) else refusal
        with speaking(Headers(raw=scope.get("headers", [])).get("accept-language", "")):
            await app(scope, receive, send_with_headers)


def _is_own(scope: Scope) -> bool:
    headers = Headers(scope=scope)
    host = headers.get("host", "").lower()
    is_visit = scope.get("method") == "GET" and headers.get("sec-fetch-dest") == "document"
    return (
        OWN_HOST.fullmatch(host) is not None
        and headers.get("origin") in (None, f"http://{host}")
        and (is_visit or headers.get("sec-fetch-site") in (None, "none", "same-origin"))
    )


async def read_body(request: Request, most: int) -> bytes:
    too_large = HTTPException(413, _("That is larger than the limit of {n} MB.", n=most // 2**20))
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise too_large
    return bytes(body)


async def read_object(request: Request) -> dict[str, Any]:
    try:
        asked = json.loads(await read_body(request, MOST_ASKED))
        # Half a surrogate pair, or NaN, could be neither saved nor shown.
        json.dumps(asked, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError):
        asked = None
    if not isinstance(asked, dict):
        raise InputError("The request is not a JSON object.")
    return asked
