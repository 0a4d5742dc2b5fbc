"""What a request may say."""

import base64
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from io import BytesIO
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from leafwise.api.text_inputs import request_inputs, request_table
from leafwise.diagnostics import quoted, usage

Ref = Annotated[str, Field(description="`BOOK/LEAF`, or `BOOK/LEAF@REVISION` to pin a revision.")]
Day = Annotated[str | None, Field(json_schema_extra={"format": "date"})]


class _StrictModel(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, use_attribute_docstrings=True)


class Upload(_StrictModel):
    """A file's content, in one of two forms."""

    text: str | None = None
    base64: str | None = None
    """For a zip, a workbook, or text that is not UTF-8."""

    def content(self, name: str) -> bytes:
        if self.text is not None and self.base64 is None:
            return self.text.encode()
        if self.text is not None or self.base64 is None:
            raise usage(f"the file {quoted(name)} needs `text` or `base64`", "give one of the two")
        try:
            return base64.b64decode("".join(self.base64.split()), validate=True)
        except ValueError:
            raise usage(f"the file {quoted(name)} is not in base64", "encode it, or send it as `text`") from None


class RequestBody(_StrictModel):
    drafts: dict[str, str] = Field(default_factory=dict)
    """Tariff files that stand in the books for this request alone, by `BOOK/LEAF/rev-N.yaml` or `BOOK/book.yaml`."""


class _PeriodRequest(RequestBody):
    month: str | None = None
    """One calendar month, as in `2017-11`."""
    start: Day = Field(None, alias="from")
    """The first day."""
    to: Day = None
    """The next meter read date: the period ends as this day begins."""
    through: Day = None
    """The last day, which is included."""

    @property
    def period(self) -> dict[str, Any]:
        """The keywords that `Library` takes."""
        return {"month": self.month, "start": self.start, "end": self.to, "through": self.through}


class _RequestWithInputs(RequestBody):
    inputs: dict[str, Any] = Field(default_factory=dict)
    """As in an inputs file. Text that starts with `{` or `[` is read as YAML. A `file` is one of `files`."""
    files: dict[str, Upload] = Field(default_factory=dict)
    """Uploaded files, by name."""

    @cached_property
    def uploads(self) -> dict[str, bytes]:
        return {name: upload.content(name) for name, upload in self.files.items()}

    def library_inputs(self) -> Mapping[str, object]:
        return request_inputs(self.inputs, self.uploads)


class WorkbookRequest(RequestBody):
    workbook: bool = False
    """Add `workbook` to the answer: an xlsx file with live formulas, in base64."""

    @cached_property
    def out(self) -> BytesIO | None:
        return BytesIO() if self.workbook else None


class _BillsRequest(_RequestWithInputs, _PeriodRequest):
    monthly: bool = False
    """Cut the period into calendar months."""

    @property
    def period(self) -> dict[str, Any]:
        return super().period | {"monthly": self.monthly}


class InputsRequest(_PeriodRequest):
    leaf: Ref


class _WorkingRequest(_BillsRequest):
    leaf: Ref
    explain: bool = False
    """Add the working, down to each input and its source."""


class BillRequest(WorkbookRequest, _WorkingRequest):
    pass


class EvalRequest(_WorkingRequest):
    names: list[str] = Field(min_length=1)
    """Formulas, inputs or statements."""
    date: Day = None
    """One day, in place of a period."""


class _PagesRequest(RequestBody):
    files: dict[str, Upload] = Field(default_factory=dict)
    """Filed pages, by name. A revision's `page` stands for the upload that has its file's name."""

    @property
    def pages(self) -> dict[str, bytes]:
        return {name: upload.content(name) for name, upload in self.files.items()}


class CheckRequest(_PagesRequest):
    leaves: list[Ref] = Field(default_factory=list)
    """Leaves or revisions to check, besides the drafts."""
    strict: bool = False
    """Fail on warnings too."""


class DiffRequest(_BillsRequest):
    """With a period and inputs, the answer has the difference in dollars too."""

    old: Ref
    new: Ref


class AuditRequest(WorkbookRequest, _RequestWithInputs):
    leaf: Ref
    bills: str
    """The name, among `files`, of the table of bills."""
    within: Annotated[Decimal, Field(strict=False)] = Decimal(0)
    """The largest difference that passes."""
    ignore: list[str] = Field(default_factory=list)
    """Columns of the table that are not inputs."""

    def table(self) -> object:
        return request_table(self.bills, self.uploads)


class TemplateRequest(_RequestWithInputs):
    old: Ref
    new: Ref | None = None
    date: Day = None
    """The day whose statements and used leaves apply."""


class RevenueRequest(WorkbookRequest, TemplateRequest):
    determinants: str
    """The name, among `files`, of the table of determinants."""
    solve: list[str] = Field(default_factory=list)
    """Rates to find. Several are scaled by one factor."""
    target: Decimal | str | None = None
    """The revenue that they are to raise."""
    over: list[str] = Field(default_factory=list)
    """The charges that the target is for. By default, all."""
    step: Decimal | str | None = None
    """What to round the rates to."""

    def table(self) -> object:
        return request_table(self.determinants, self.uploads)


class CompareRequest(WorkbookRequest, _BillsRequest):
    refs: list[Ref] = Field(min_length=1)
    vary: dict[str, list[Decimal | str]] = Field(default_factory=dict)
    """The values of each input to vary. There is a row for each combination."""
    unrounded: bool = False
    """Round no line."""


class ShowRequest(RequestBody):
    leaf: Ref
    date: Day = None


class DraftRequest(_PagesRequest):
    leaf: Ref
    effective: str | None = None
    revision: int | None = Field(None, ge=0, le=999_999_999)
    """For a page that does not give its number."""
