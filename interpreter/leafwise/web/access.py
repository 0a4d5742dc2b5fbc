"""Who may ask, and what a browser may do with the answer."""

import hmac
import ipaddress
import re
from http import HTTPStatus

from fastapi import Response
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from leafwise.diagnostics import error, quoted
from leafwise.web.replies import Refusal, Reply

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def response(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, "application/json")


class Guard:
    """With a token, a request must bear it. Without one, it must come from this machine's own pages or programs."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            # The workbench's own files hold nothing of the books, and a browser must load them to ask for the token.
            is_page = scope["path"] == "/" or scope["path"].startswith("/static/")
            try:
                if not self._token:
                    _check_host(headers)
                if not is_page and self._token:
                    _check_token(headers, self._token)
                elif not is_page:
                    _check_site(headers)
            except Refusal as refusal:
                app = response(refusal.reply)
        await app(scope, receive, send_guarded)


def _check_host(headers: Headers) -> None:
    """A web page can point its own name at 127.0.0.1, but cannot hide that name."""
    host = headers.get("host", "")
    match = re.fullmatch(r"(?:\[([0-9a-fA-F:]+)\]|([^:]+))(?::[0-9]+)?", host)
    if not match or not is_loopback(match[1] or match[2]):
        hint = "ask for localhost or 127.0.0.1; to serve other names, start the server with LEAFWISE_TOKEN set"
        message = f"this server does not answer to the name {quoted(host)}"
        raise Refusal(HTTPStatus.FORBIDDEN, error("forbidden", message, hint=hint))


def _check_site(headers: Headers) -> None:
    own_origin = f"http://{headers['host']}"
    if headers.get("origin", own_origin) != own_origin or headers.get("sec-fetch-site", "none") not in (
        "none",
        "same-origin",
    ):
        hint = "use the workbench, or call from a program"
        message = "this server does not answer the pages of other sites"
        raise Refusal(HTTPStatus.FORBIDDEN, error("forbidden", message, hint=hint))


def _check_token(headers: Headers, token: str) -> None:
    scheme, _, offered = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not hmac.compare_digest(offered.strip().encode(), token.encode()):
        message = "the token is wrong" if offered else "this server needs its token"
        reason = error("bad-token", message, hint="send the header Authorization: Bearer TOKEN")
        raise Refusal(HTTPStatus.UNAUTHORIZED, reason, {"WWW-Authenticate": "Bearer"})
