"""What each route does: it passes the request to the library."""

from typing import Any

from leafwise.api import workbench
from leafwise.api.served_library import ServedLibrary
from leafwise.results.audit import Audit
from leafwise.results.bills import Billing
from leafwise.results.check import Report
from leafwise.results.diff import Comparison
from leafwise.results.evaluation import Evaluation
from leafwise.results.listing import Listing
from leafwise.results.revenue import DeterminantsTemplate, RevenueProof
from leafwise.results.revision_details import InputList, RevisionDetails
from leafwise.results.typical_bills import TypicalBills
from leafwise.web import requests


def list_books(library: ServedLibrary, _: requests.RequestBody) -> Listing:
    return library.list()


def show(library: ServedLibrary, request: requests.ShowRequest) -> RevisionDetails:
    return library.show(request.leaf, date=request.date)


def inputs(library: ServedLibrary, request: requests.InputsRequest) -> InputList:
    return library.inputs(request.leaf, **request.period)


def bill(library: ServedLibrary, request: requests.BillRequest) -> Billing:
    return library.bill(
        request.leaf, request.library_inputs(), explain=request.explain, out=request.out, **request.period
    )


def evaluate(library: ServedLibrary, request: requests.EvalRequest) -> Evaluation:
    given = request.library_inputs()
    return library.evaluate(
        request.leaf, request.names, given, date=request.date, explain=request.explain, **request.period
    )


def check(library: ServedLibrary, request: requests.CheckRequest) -> Report:
    return library.with_pages(request.pages).check_by_name(request.drafts, request.leaves, strict=request.strict)


def diff(library: ServedLibrary, request: requests.DiffRequest) -> Comparison:
    return library.diff(request.old, request.new, request.library_inputs(), **request.period)


def audit(library: ServedLibrary, request: requests.AuditRequest) -> Audit:
    given, table = request.library_inputs(), request.table()
    return library.audit(
        request.leaf, given, bills=table, within=request.within, ignore=request.ignore, out=request.out
    )


def revenue(library: ServedLibrary, request: requests.RevenueRequest) -> RevenueProof:
    design = request.model_dump(include={"date", "solve", "target", "over", "step"})
    return library.revenue(
        request.old, request.new, request.library_inputs(), determinants=request.table(), out=request.out, **design
    )


def determinants_template(library: ServedLibrary, request: requests.TemplateRequest) -> DeterminantsTemplate:
    return library.determinants_template(request.old, request.new, request.library_inputs(), date=request.date)


def compare(library: ServedLibrary, request: requests.CompareRequest) -> TypicalBills:
    given = request.library_inputs()
    return library.compare(
        request.refs, given, vary=request.vary, unrounded=request.unrounded, out=request.out, **request.period
    )


def leaf_page(library: ServedLibrary, request: requests.ShowRequest) -> dict[str, Any]:
    return workbench.leaf_page(library, request.leaf, request.date)


def sample(library: ServedLibrary, request: requests.ShowRequest) -> dict[str, Any]:
    return workbench.sample(library, request.leaf)


def draft(library: ServedLibrary, request: requests.DraftRequest) -> dict[str, Any]:
    if request.files:
        return workbench.draft_from_page(library, request.leaf, request.pages, request.effective, request.revision)
    return workbench.draft(library, request.leaf, request.effective or "")
