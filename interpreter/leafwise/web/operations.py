"""What each route of the API does."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from leafwise.billing.arguments import PeriodOptions, requested_periods
from leafwise.books.model import Input
from leafwise.books.registry import BOOK_FILE, BookRegistry
from leafwise.check import checking
from leafwise.check.targets import Target
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, usage
from leafwise.results.catalogue import Json, asked_for, books_json, input_json, plan_of, revision_json
from leafwise.web.requests import (
    BillRequest,
    Body,
    CheckRequest,
    DiffRequest,
    EvalRequest,
    InputsRequest,
    ShowRequest,
    input_place,
)
from leafwise.web.snapshots import Books


def list_books(books: Books, _: Body) -> Json:
    return books_json(books.registry.folders.values())[0]


def show(books: Books, request: ShowRequest) -> Json:
    reference = books.registry.find(request.leaf)
    return revision_json(reference.leaf, plan_of(books.planner, reference, request.day))


def inputs(books: Books, request: InputsRequest) -> Json:
    reference = books.registry.find(request.leaf)
    if all(part is None for part in request.period.values()):
        plans = [plan_of(books.planner, reference)]
    else:
        (period,) = requested_periods(PeriodOptions(**request.period))  # type: ignore[typeddict-item]
        plans = [plan for _, plan in reversed(books.planner.stretches(reference, period))]
    return {"inputs": list(map(input_json, asked_for(plans)))}


def bill(books: Books, request: BillRequest) -> Json:
    with _pointing_at_inputs(books.registry):
        return books.library.bill(
            request.leaf, request.given(), **request.period, monthly=request.monthly, explain=request.explain
        ).to_json()


def evaluate(books: Books, request: EvalRequest) -> Json:
    with _pointing_at_inputs(books.registry):
        return books.library.evaluate(
            request.leaf,
            request.names,
            request.given(),
            date=request.date,
            **request.period,
            monthly=request.monthly,
            explain=request.explain,
        ).to_json()


def check(books: Books, request: CheckRequest) -> Json:
    wanted: dict[str, list[str]] = {}
    for path in request.drafts:
        book, _, file = path.partition("/")
        wanted.setdefault(book, []).append("" if file == BOOK_FILE else file)
    for reference in map(books.registry.find, request.leaves):
        file = f"rev-{reference.pinned.number}." if reference.pinned else ""
        wanted.setdefault(reference.leaf.book.name, []).append(f"{reference.leaf.name}/{file}")
    if not wanted:
        raise usage("there is nothing to check", "give `drafts`, `leaves` or both")
    targets = [Target(books.registry, books.registry.folder(book), tuple(files)) for book, files in wanted.items()]
    return checking.check(targets, strict=request.strict).to_json()


def diff(books: Books, request: DiffRequest) -> Json:
    with _pointing_at_inputs(books.registry):
        return books.library.diff(
            request.old, request.new, request.given(), **request.period, monthly=request.monthly
        ).to_json()


@contextmanager
def _pointing_at_inputs(registry: BookRegistry) -> Iterator[None]:
    """A missing input is reported where it is declared. A form needs to know where it should have been, too."""

    def pointed(found: Diagnostic) -> Diagnostic:
        if found.code != "missing-input" or not found.span or found.span.file.count("/") != 2:
            return found
        book, leaf, _ = found.span.file.split("/")
        entries = (entry for each in registry.folder(book).leaf(leaf).revisions for entry in each.entries.values())
        names = (entry.name for entry in entries if isinstance(entry, Input) and entry.span == found.span)
        return replace(found, related=(*found.related, *(Span(input_place(each), label="goes here") for each in names)))

    try:
        yield
    except LeafwiseError as problem:
        raise type(problem)(*map(pointed, problem.diagnostics)) from None
