"""Inputs as a command line or an HTTP request gives them, made ready for `Library`."""

from collections.abc import Mapping
from pathlib import Path

from leafwise.billing.arguments import Given, gather
from leafwise.books.yaml_nodes import Scalar, SourceFile
from leafwise.books.yaml_reader import from_python, read_yaml
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, quoted, usage
from leafwise.engine.inputs import GivenInput
from leafwise.readers import DataFile, DiskFiles, HeldFiles


def command_line_inputs(files: list[Path] | None, settings: list[str] | None) -> Given:
    """The inputs in the files, overridden by each `NAME=VALUE`."""
    given = gather(files)
    for setting in settings or ():
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or not name:
            raise usage(f"--set {quoted(setting)} is not NAME=VALUE", "write it like --set service_voltage=480V")
        source = SourceFile(f"--set {name}")
        value = read_yaml(text, source.file) if text.startswith(("{", "[")) else Scalar(source, None, 0, text)
        given[name] = GivenInput(Scalar(source, None, 0, name), value, DiskFiles(Path()))
    return given


def request_inputs(values: Mapping[str, object], uploads: dict[str, bytes]) -> Given:
    """Inputs that can read no file but the uploads. Text that starts with `{` or `[` is read as YAML."""
    files = HeldFiles(uploads)
    given, errors = {}, list[Diagnostic]()
    for name, value in values.items():
        place = input_place(name)
        try:
            if isinstance(value, str) and value.lstrip().startswith(("{", "[")):
                node = read_yaml(value, place)
            else:
                node = from_python(value, place)
            given[name] = GivenInput(Scalar(SourceFile(place), None, 0, name), node, files)
        except LeafwiseError as problem:
            errors += problem.at(Span(place)).diagnostics
    if errors:
        raise LeafwiseError(*errors)
    return given


def request_table(name: str, uploads: dict[str, bytes]) -> object:
    """The upload of this name, as a table whose cells can name no file but the other uploads."""
    from leafwise.batch.customers.loading import HeldTable

    if name not in uploads:
        raise usage(f"there is no file {quoted(name)} among the uploads", "add the table to `files` under that name")
    return HeldTable(DataFile(name, uploads[name]), HeldFiles(uploads))


def input_place(name: str) -> str:
    """What a diagnostic about a request's input has as its `file`."""
    return f"inputs.{name}"
