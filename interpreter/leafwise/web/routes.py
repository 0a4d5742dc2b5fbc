"""The routes, in one table that both serves them and describes them."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, Generic, Literal

from leafwise.diagnostics import Diagnostic, LeafwiseError, UsageError, error
from leafwise.results.catalogue import Json
from leafwise.web import answers, limits, operations, pages, requests
from leafwise.web.parsing import B, read_body
from leafwise.web.replies import Reply
from leafwise.web.snapshots import Books, with_drafts


@dataclass(frozen=True)
class Route(Generic[B]):
    method: Literal["GET", "POST"]
    path: str
    takes: type[B]
    operation: Callable[[Books, B], Json]
    gives: type[answers.Answer] | None = None
    """None for the workbench's own routes, which the OpenAPI document leaves out."""
    summary: str = ""
    query: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.operation.__name__

    def reply(self, body: bytes, warnings: tuple[Diagnostic, ...], books: Books) -> Reply:
        """Run in a worker. The status follows the command's exit status: 200 for 0, 422 for 1, and 400 for 2."""
        try:
            request = read_body(self.takes, body)
            answer = self.operation(with_drafts(books, request.drafts), request)
            status = HTTPStatus.OK if answer.get("passed", True) else HTTPStatus.UNPROCESSABLE_ENTITY
            reply = Reply.of(status, answer, warnings)
            if len(reply.body) > limits.ANSWER_BYTES:
                message = f"the answer is larger than {limits.ANSWER_BYTES:,} bytes"
                raise LeafwiseError(error("limit", message, hint="ask for a shorter period, or for fewer names"))
        except LeafwiseError as problem:
            return Reply.of(self._status(problem), {}, (*problem.diagnostics, *warnings))
        except MemoryError:
            raise
        except Exception:
            traceback.print_exc()
            found = error("internal", "Leafwise itself failed", hint="the server's log shows where; report it")
            return Reply.of(HTTPStatus.INTERNAL_SERVER_ERROR, {}, [found])
        return reply

    def _status(self, problem: LeafwiseError) -> HTTPStatus:
        if isinstance(problem, UsageError):
            return HTTPStatus.BAD_REQUEST
        is_absent = self.method == "GET" and problem.diagnostics[0].code in ("no-book", "no-leaf", "no-revision")
        return HTTPStatus.NOT_FOUND if is_absent else HTTPStatus.UNPROCESSABLE_ENTITY


ROUTES: tuple[Route[Any], ...] = (
    Route("GET", "/v1/books", requests.Body, operations.list_books, answers.Listing, "Books, leaves and timelines"),
    Route(
        "GET",
        "/v1/books/{book}/{leaf}",
        requests.ShowRequest,
        operations.show,
        answers.Revision,
        "One revision: the one pinned, the one in force on a date, or else the latest",
        ("date",),
    ),
    Route(
        "POST",
        "/v1/inputs",
        requests.InputsRequest,
        operations.inputs,
        answers.Inputs,
        "The inputs of the revisions in force in a period, or else of the latest",
    ),
    Route("POST", "/v1/bill", requests.BillRequest, operations.bill, answers.Billing, "Itemised bills"),
    Route("POST", "/v1/eval", requests.EvalRequest, operations.evaluate, answers.Evaluation, "Named values, unrounded"),
    Route("POST", "/v1/check", requests.CheckRequest, operations.check, answers.Report, "Check drafts or leaves"),
    Route("POST", "/v1/diff", requests.DiffRequest, operations.diff, answers.Comparison, "What changed, algebraically"),
    Route("POST", "/workbench/leaf", requests.ShowRequest, pages.leaf_page),
    Route("POST", "/workbench/sample", requests.ShowRequest, pages.sample),
    Route("POST", "/workbench/draft", requests.StartRequest, pages.start_draft),
)
