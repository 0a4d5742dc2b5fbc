"""The HTTP application. It reads requests and sends replies; the workers do all the rest."""

import asyncio
import json
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp

from leafwise import __version__
from leafwise.diagnostics import error, quoted
from leafwise.web import limits
from leafwise.web.access import Guard, response
from leafwise.web.openapi import DOCUMENT_PATH, HEALTH_PATH, document
from leafwise.web.pool import Pool, busy
from leafwise.web.reloading import Watcher
from leafwise.web.replies import Health, Refusal, Reply
from leafwise.web.routes import ROUTES, Route

_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

_Endpoint = Callable[[Request], Awaitable[Response]]


def create_app(tariffs: Sequence[Path] = (), token: str | None = None) -> ASGIApp:
    service = _Service(tariffs)
    app = FastAPI(openapi_url=None, redirect_slashes=False, lifespan=service.running)
    app.add_exception_handler(Refusal, _refused)
    app.add_exception_handler(HTTPException, _refused)
    app.add_route(HEALTH_PATH, service.health)
    app.add_route(DOCUMENT_PATH, _fixed(json.dumps(document(), indent=2).encode(), "application/json"))
    for route in ROUTES:
        app.add_route(route.path, partial(service.answer, route), [route.method], route.name)
    # Each file has a route of its own, so no path from a request is ever looked up on the disk.
    for file in (file for file in _STATIC.iterdir() if file.suffix in _TYPES):
        path = "/" if file.name == "index.html" else f"/static/{file.name}"
        app.add_route(path, _fixed(file.read_bytes(), _TYPES[file.suffix]))
    return Guard(app, token)


class _Service:
    def __init__(self, tariffs: Sequence[Path]) -> None:
        self._pool = Pool()
        self._watcher = Watcher(tariffs, self._pool)
        self._under_way = 0

    @asynccontextmanager
    async def running(self, _: FastAPI) -> AsyncIterator[None]:
        try:
            await self._watcher.current()
            yield
        finally:
            await self._pool.close()

    async def health(self, _: Request) -> Response:
        serving = await self._watcher.current()
        health = Health("degraded" if serving.errors else "ok", __version__, (*serving.errors, *serving.warnings))
        return response(Reply.of(HTTPStatus.OK, health.to_json()))

    async def answer(self, route: Route[Any], request: Request) -> Response:
        if self._under_way >= limits.REQUESTS:
            raise busy()
        self._under_way += 1
        try:
            _check_query(route, request)
            body = await _body(request) if route.method == "POST" else _as_body(request)
            serving = await self._watcher.current()
            work = partial(route.reply, body, serving.warnings)
            return response(await self._pool.run(serving.snapshot, work, limits.WORK_SECONDS))
        finally:
            self._under_way -= 1


def _check_query(route: Route[Any], request: Request) -> None:
    keys = [key for key, _ in request.query_params.multi_items()]
    for position, key in enumerate(keys):
        if key not in route.query or key in keys[:position]:
            message = f"the address cannot have {quoted(key)}{' twice' if key in route.query else ''}"
            hint = "put it in the body" if route.method == "POST" else "remove it"
            raise Refusal(HTTPStatus.BAD_REQUEST, error("unknown-key", message, hint=hint))


def _as_body(request: Request) -> bytes:
    """What an address says, as a body would say it."""
    named = {"leaf": "{book}/{leaf}".format_map(request.path_params)} if request.path_params else {}
    return json.dumps(named | dict(request.query_params)).encode()


async def _body(request: Request) -> bytes:
    # A page of another site can post forms and plain text unasked, but not JSON.
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        reason = error("usage", "the request is not marked as JSON", hint="send Content-Type: application/json")
        raise Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, reason)
    body = bytearray()
    _check_size(int(request.headers.get("content-length", 0)))
    try:
        async with asyncio.timeout(limits.WAIT_SECONDS):
            async for chunk in request.stream():
                body += chunk
                _check_size(len(body))
    except (TimeoutError, ClientDisconnect):
        message = f"the request did not arrive whole within {limits.WAIT_SECONDS} seconds"
        raise Refusal(HTTPStatus.REQUEST_TIMEOUT, error("limit", message, hint="send it again")) from None
    return bytes(body)


def _check_size(size: int) -> None:
    if size > limits.BODY_BYTES:
        message = f"the request is larger than {limits.BODY_BYTES:,} bytes"
        reason = error("limit", message, hint="zip the files, or send only the months that are needed")
        raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, reason)


def _fixed(content: bytes, media_type: str) -> _Endpoint:
    async def endpoint(_: Request) -> Response:
        return Response(content, media_type=media_type)

    return endpoint


async def _refused(request: Request, problem: Exception) -> Response:
    if isinstance(problem, HTTPException):
        headers = dict(problem.headers or {})
        hint = f"use {headers['Allow']}" if "Allow" in headers else f"{DOCUMENT_PATH} lists the routes"
        reason = error("no-route", f"nothing answers {request.method} {quoted(request.scope['path'])}", hint=hint)
        problem = Refusal(HTTPStatus(problem.status_code), reason, headers)
    assert isinstance(problem, Refusal)
    return response(problem.reply)
