"""What a request may say."""

import base64
import datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from leafwise.billing.arguments import Given, day_of
from leafwise.books.yaml_nodes import Scalar, SourceFile
from leafwise.books.yaml_reader import from_python, read_yaml
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, quoted, usage
from leafwise.engine.inputs import GivenInput
from leafwise.readers import HeldFiles

Ref = Annotated[str, Field(description="`BOOK/LEAF`, or `BOOK/LEAF@REVISION` to pin a revision.")]
Day = Annotated[str | None, Field(json_schema_extra={"format": "date"})]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, use_attribute_docstrings=True)


class Upload(_Strict):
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


class Body(_Strict):
    drafts: dict[str, str] = Field(default_factory=dict)
    """Tariff files that stand in the books for this request alone, by `BOOK/LEAF/rev-N.yaml` or `BOOK/book.yaml`."""


class _OfPeriod(Body):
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
        """As the Python API takes it."""
        return {"month": self.month, "start": self.start, "end": self.to, "through": self.through}


class _OfBills(_OfPeriod):
    monthly: bool = False
    """Cut the period into calendar months."""
    inputs: dict[str, Any] = Field(default_factory=dict)
    """As in an inputs file. Text that starts with `{` or `[` is read as YAML. A `file` is one of `files`."""
    files: dict[str, Upload] = Field(default_factory=dict)
    """Uploaded files, by name."""

    def given(self) -> Given:
        uploads = HeldFiles({name: upload.content(name) for name, upload in self.files.items()})
        given, problems = {}, list[Diagnostic]()
        for name, value in self.inputs.items():
            place = input_place(name)
            try:
                is_yaml = isinstance(value, str) and value.lstrip().startswith(("{", "["))
                node = read_yaml(value, place) if is_yaml else from_python(value, place)
                given[name] = GivenInput(Scalar(SourceFile(place), None, 0, name), node, uploads)
            except LeafwiseError as problem:
                problems += problem.at(Span(place)).diagnostics
        if problems:
            raise LeafwiseError(*problems)
        return given


class InputsRequest(_OfPeriod):
    leaf: Ref


class BillRequest(_OfBills):
    leaf: Ref
    explain: bool = False
    """Add the working, down to each input and its source."""


class EvalRequest(BillRequest):
    names: list[str] = Field(min_length=1)
    """Formulas, inputs or statements."""
    date: Day = None
    """One day, in place of a period."""


class CheckRequest(Body):
    leaves: list[Ref] = Field(default_factory=list)
    """Leaves or revisions to check, besides the drafts."""
    strict: bool = False
    """Fail on warnings too."""


class DiffRequest(_OfBills):
    """With a period and inputs, the answer has the difference in dollars too."""

    old: Ref
    new: Ref


class ShowRequest(Body):
    leaf: Ref
    date: Day = None

    @property
    def day(self) -> datetime.date | None:
        return None if self.date is None else day_of(self.date)


class StartRequest(Body):
    leaf: Ref
    effective: str


def input_place(name: str) -> str:
    """What a diagnostic about an input has as its `file`."""
    return f"inputs.{name}"
