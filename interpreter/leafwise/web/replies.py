"""An answer or a refusal, ready to send."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any, Literal

from leafwise.diagnostics import Diagnostic
from leafwise.results.json_forms import Result


@dataclass(frozen=True)
class Answer(Result):
    """All that a refusal holds."""

    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class Health(Result):
    status: Literal["ok", "degraded"]
    """`degraded` while a book on the disk is broken. `diagnostics` then says where."""
    version: str
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    headers: dict[str, str] = field(default_factory=dict)

    @staticmethod
    def of(status: HTTPStatus, answer: dict[str, Any], more: Iterable[Diagnostic] = ()) -> "Reply":
        """`more` goes after the answer's own diagnostics."""
        findings = [*answer.get("diagnostics", ()), *(finding.to_json() for finding in more)]
        return Reply(status, json.dumps(answer | {"diagnostics": findings}, separators=(",", ":")).encode())


class Refusal(Exception):
    """The server will not work on a request, or has stopped working on it."""

    def __init__(self, status: HTTPStatus, reason: Diagnostic, headers: dict[str, str] | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.reply = Reply(status, Reply.of(status, {}, [reason]).body, headers or {})
