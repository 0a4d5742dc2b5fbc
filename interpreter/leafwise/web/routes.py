"""The routes, in one table that both serves them and describes them."""

import base64
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from http import HTTPStatus
from typing import Any, Generic, Literal, cast, get_type_hints

from leafwise.api.served_library import ServedLibrary
from leafwise.api.text_inputs import input_place
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, error
from leafwise.results.json_forms import Result, json_form
from leafwise.web import limits, operations
from leafwise.web.parsing import BodyT, read_body
from leafwise.web.replies import Reply
from leafwise.web.requests import WorkbookRequest


@dataclass(frozen=True)
class Route(Generic[BodyT]):
    method: Literal["GET", "POST"]
    path: str
    operation: Callable[[ServedLibrary, BodyT], object]
    """Its annotations give the shapes of the request and the answer."""
    summary: str = ""
    """Empty for the workbench's own routes, which the OpenAPI document leaves out."""
    query: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.operation.__name__

    @property
    def request_type(self) -> type[BodyT]:
        _, request_type, _ = get_type_hints(self.operation).values()
        return cast("type[BodyT]", request_type)

    @property
    def result_type(self) -> type[Result]:
        return cast("type[Result]", get_type_hints(self.operation)["return"])

    def reply(self, body: bytes, warnings: tuple[Diagnostic, ...], library: ServedLibrary) -> Reply:
        """Run in a worker. The status follows the command's exit status: 200 for 0, 422 for 1, and 400 for 2."""
        try:
            request = read_body(self.request_type, body)
            answer = json_form(self.operation(library.with_drafts(request.drafts), request))
            if isinstance(request, WorkbookRequest) and request.out:
                answer["workbook"] = base64.b64encode(request.out.getvalue()).decode()
            status = HTTPStatus.OK if answer.get("passed", True) else HTTPStatus.UNPROCESSABLE_ENTITY
            reply = Reply.of(status, answer, warnings)
            if len(reply.body) > limits.ANSWER_BYTES:
                message = f"the answer is larger than {limits.ANSWER_BYTES:,} bytes"
                raise LeafwiseError(error("limit", message, hint="ask for a shorter period, or for fewer names"))
        except LeafwiseError as problem:
            return Reply.of(self._status(problem), {}, (*map(_with_input_place, problem.diagnostics), *warnings))
        except MemoryError:
            raise
        except Exception:
            traceback.print_exc()
            failure = error("internal", "Leafwise itself failed", hint="the server's log shows where; report it")
            return Reply.of(HTTPStatus.INTERNAL_SERVER_ERROR, {}, [failure])
        return reply

    def _status(self, problem: LeafwiseError) -> HTTPStatus:
        if isinstance(problem, UsageError):
            return HTTPStatus.BAD_REQUEST
        is_absent = self.method == "GET" and problem.diagnostics[0].code in ("no-book", "no-leaf", "no-revision")
        return HTTPStatus.NOT_FOUND if is_absent else HTTPStatus.UNPROCESSABLE_ENTITY


def _with_input_place(finding: Diagnostic) -> Diagnostic:
    """A missing input is reported where it is declared. A form needs to know where it should have been, too."""
    if finding.code != "missing-input":
        return finding
    places = (Span(input_place(name), label="goes here") for name in finding.inputs)
    return replace(finding, related=(*finding.related, *places))


ROUTES: tuple[Route[Any], ...] = (
    Route("GET", "/v1/books", operations.list_books, "Books, leaves and timelines"),
    Route(
        "GET",
        "/v1/books/{book}/{leaf}",
        operations.show,
        "One revision: the one pinned, the one in force on a date, or else the latest",
        query=("date",),
    ),
    Route(
        "POST",
        "/v1/inputs",
        operations.inputs,
        "The inputs of the revisions in force in a period, or else of the latest",
    ),
    Route("POST", "/v1/bill", operations.bill, "Itemised bills"),
    Route("POST", "/v1/eval", operations.evaluate, "Named values, unrounded"),
    Route("POST", "/v1/check", operations.check, "Check drafts or leaves"),
    Route("POST", "/v1/diff", operations.diff, "What changed, algebraically"),
    Route("POST", "/v1/audit", operations.audit, "What was billed, against what the tariff gives"),
    Route("POST", "/v1/revenue", operations.revenue, "A revenue proof, and the rates that meet a target"),
    Route("POST", "/v1/revenue/template", operations.determinants_template, "An empty table of determinants"),
    Route("POST", "/v1/compare", operations.compare, "Typical bills, the cheapest rate, and break-even points"),
    Route("POST", "/workbench/leaf", operations.leaf_page),
    Route("POST", "/workbench/sample", operations.sample),
    Route("POST", "/workbench/draft", operations.draft),
)
