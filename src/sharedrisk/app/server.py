"""The app's addresses, and the guard before them. It serves one user on their own machine."""

import base64
import hashlib
import json
import secrets
import socket
from collections.abc import Awaitable, Callable
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from sharedrisk.app import forms
from sharedrisk.app.folder import ChangedError, Folder
from sharedrisk.app.jobs import Job, Jobs
from sharedrisk.app.worker import JOBS
from sharedrisk.formats import limits
from sharedrisk.model.errors import InputError, require_choice
from sharedrisk.report import bundle

_HOST = "127.0.0.1"
_ENDINGS = (".html", ".xlsx", ".kmz", ".csv", ".json")
_MOST_JSON_BYTES = 1 << 20
_POLL_SECONDS = 0.3
_ASSETS = Path(__file__).parent / "assets"
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class TooLargeError(InputError):
    """A request's body is over its limit."""


def serve(place: Path, port: int, announce: Callable[[str], None]) -> None:
    """Serve a folder, or that of a study file, until Ctrl-C. `announce` is given the address."""
    is_study = place.suffix == ".toml" and place.is_file()
    if not is_study and not place.is_dir():
        raise InputError("this is no folder and no study file", "Name one that exists.", str(place))
    folder, token = Folder(place.parent if is_study else place), secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((_HOST, port))
    except (OSError, OverflowError) as error:
        raise InputError(f"`port` {port} cannot be used ({error})", "Give another, or 0 for a free one.") from None
    with listener, closing(Jobs(folder.path)) as jobs:
        port = listener.getsockname()[1]
        app = application(folder, jobs, token, port)
        address = f"http://{_HOST}:{port}/?token={token}{'#' + urlencode({'study': place.name}) if is_study else ''}"

        class Announced(uvicorn.Server):
            async def startup(self, sockets: list[socket.socket] | None = None) -> None:
                """A Ctrl-C that follows the address must find the server listening for it."""
                await super().startup(sockets)
                announce(address)

        config = uvicorn.Config(
            app,
            log_level="error",
            use_colors=False,
            ws="none",
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        Announced(config).run([listener])


def application(folder: Folder, jobs: Jobs, token: str, port: int) -> Starlette:
    hosts = {f"{name}:{port}" for name in (_HOST, "localhost")}

    async def guard(request: Request, onward: Callable[[Request], Awaitable[Response]]) -> Response:
        host = request.headers.get("host")
        is_own = host in hosts and request.headers.get("origin", f"http://{host}") == f"http://{host}"
        if not is_own or not secrets.compare_digest(request.query_params.get("token", "").encode(), token.encode()):
            return PlainTextResponse("Open the address that sharedrisk serve printed.", 403, _HEADERS)
        response = await onward(request)
        response.headers.update(_HEADERS)
        return response

    def job_of(request: Request) -> Job:
        if (job := jobs.by_id.get(request.path_params["id"])) is None:
            raise InputError("this answer is no longer kept", "Ask again.")
        return job

    def start(asked: dict[str, Any]) -> dict[str, Any]:
        require_choice(asked["job"], JOBS, "the job")
        require_choice(asked.setdefault("ending", ".json"), _ENDINGS, "the ending")
        for name in (asked["study"], asked.get("other", asked["study"])):
            folder.study(name)
        return jobs.start(asked).to_dict()

    def status(request: Request) -> Response:
        job = job_of(request)
        if request.method == "DELETE":
            jobs.cancel(job)
        job.ended.wait(_POLL_SECONDS)
        return JSONResponse(job.to_dict())

    def output(request: Request) -> Response:
        if (job := job_of(request)).state != "done":
            raise InputError("this job has no answer", "Ask again.")
        is_page = job.request["ending"] == ".html"
        return Response(job.outcome, media_type="text/html" if is_page else "application/octet-stream")

    async def upload(request: Request) -> Response:
        name = folder.file(request.query_params.get("name", "")).name
        content = await _body(request, limits.MOST_BYTES)
        return JSONResponse({"name": await run_in_threadpool(folder.add, name, content)})

    about = {"folder": folder.path.name}
    routes = [
        Route("/", lambda _: _page()),
        Route("/studies", lambda _: JSONResponse({"studies": folder.studies(), **about, **forms.described()})),
        Route("/study", lambda request: JSONResponse(folder.read(request.query_params.get("name", "")))),
        _posted("/study", lambda asked: folder.save(asked["name"], asked["version"], asked["values"])),
        _posted("/studies", lambda asked: folder.create(asked["title"], asked.get("original"), asked["values"])),
        _posted("/example", lambda _: folder.add_example()),
        _posted("/jobs", start),
        Route("/jobs/{id}", status, methods=["GET", "DELETE"]),
        Route("/jobs/{id}/output", output),
        Route("/files", upload, methods=["POST"]),
    ]
    return Starlette(
        routes=routes, middleware=[Middleware(BaseHTTPMiddleware, guard)], exception_handlers={InputError: _refusal}
    )


def _posted(path: str, act: Callable[[dict[str, Any]], Any]) -> Route:
    async def endpoint(request: Request) -> Response:
        try:
            return JSONResponse(await run_in_threadpool(act, json.loads(await _body(request, _MOST_JSON_BYTES))))
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError("the request is not one that the app makes", "Reload the page.") from None

    return Route(path, endpoint, methods=["POST"])


async def _body(request: Request, most: int) -> bytes:
    body, stated = bytearray(), int(request.headers.get("content-length", 0))
    if stated <= most:
        async for piece in request.stream():
            body += piece
            if len(body) > most:
                break
    if max(stated, len(body)) > most:
        raise TooLargeError(f"it holds more than {most >> 20:,} MB, which is the limit", "Send less.")
    return bytes(body)


def _refusal(_: Request, error: Exception) -> Response:
    status = 409 if isinstance(error, ChangedError) else 413 if isinstance(error, TooLargeError) else 400
    return JSONResponse({"message": str(error)}, status)


def _page() -> Response:
    script = bundle.joined([bundle.SCRIPTS / "dom.js", *sorted(_ASSETS.glob("*.js"))])
    style = bundle.style("page") + (_ASSETS / "app.css").read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; frame-src 'self'; form-action 'none'; frame-ancestors 'none'"
    )
    page = (_ASSETS / "app.html").read_text("utf-8").replace("/*style*/", style).replace("/*script*/", script)
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})
