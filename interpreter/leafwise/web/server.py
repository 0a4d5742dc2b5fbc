"""Listening for requests."""

import os
import re
import socket
from collections.abc import Callable, Sequence
from pathlib import Path

import uvicorn

from leafwise.diagnostics import LeafwiseError, error, usage
from leafwise.web.access import is_loopback
from leafwise.web.app import create_app

_SHORTEST_TOKEN = 16
_NEW_TOKEN = 'set LEAFWISE_TOKEN to a secret, such as `python -c "import secrets; print(secrets.token_hex())"` prints'


class Server(uvicorn.Server):
    """Takes its port at once, so that a port in use is an ordinary error. `announce` is called when it is ready."""

    def __init__(
        self, tariffs: Sequence[Path], host: str, port: int, token: str | None, announce: Callable[[str], object]
    ) -> None:
        if token is None and not is_loopback(host):
            raise usage(f"other machines may reach {host or 'every address'}, so a token is needed", _NEW_TOKEN)
        if token is not None and not re.fullmatch(rf"[!-~]{{{_SHORTEST_TOKEN},}}", token):
            raise usage(f"the token must be {_SHORTEST_TOKEN} or more letters, digits or signs", _NEW_TOKEN)
        app = create_app(tariffs, token)
        super().__init__(
            uvicorn.Config(app, log_level="warning", lifespan="on", ws="none", proxy_headers=False, server_header=False)
        )
        self._listener, self._announce = _listen(host, port), announce
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self._listener.getsockname()[1]}"

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        with self._listener:
            super().run([self._listener])

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self.started:
            self._announce(self.url)


def _listen(host: str, port: int) -> socket.socket:
    # asyncio turns Nagle's delay off only for a socket that names its protocol. With it on, an answer takes 40 ms more.
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    try:
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen()
    except (OSError, TypeError, UnicodeError) as problem:
        listener.close()
        cause = (getattr(problem, "strerror", None) or "the name is not valid").lower()
        message = f"cannot listen on port {port} of {host}: {cause}"
        raise LeafwiseError(error("cannot-listen", message, hint="choose another --port or --host")) from None
    return listener
