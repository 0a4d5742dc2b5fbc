"""Findings as CI services read them: GitHub annotations, SARIF 2.1.0 and JUnit XML."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote
from xml.etree import ElementTree

from leafwise.diagnostics.codes import Code, meanings
from leafwise.diagnostics.findings import Diagnostic, Span
from leafwise.diagnostics.terminal import printable, render


def _relative(file: str) -> Path:
    """Services match a file by its path from the top of the repository."""
    top = next((folder for folder in (Path.cwd(), *Path.cwd().parents) if (folder / ".git").exists()), Path.cwd())
    path = Path(os.path.abspath(file))  # noqa: PTH100 - resolve() would follow links out of the checkout.
    return path.relative_to(top) if path.is_relative_to(top) else Path(file)


def _full_text(finding: Diagnostic) -> str:
    return finding.message + (f"\nhint: {finding.hint}" if finding.hint else "")


def github(findings: Iterable[Diagnostic]) -> str:
    """Escaped as the runner unescapes, so that no text in a tariff can end its annotation and start a command."""

    def data(text: str) -> str:
        return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))

    lines = []
    for finding in findings:
        properties: dict[str, object] = {}
        if span := finding.span:
            properties |= {"file": _relative(span.file).as_posix(), "line": span.line, "col": span.column}
            properties["endColumn"] = span.column and span.column + span.length - 1
        pairs = (
            f"{key}={data(str(value)).replace(':', '%3A').replace(',', '%2C')}"
            for key, value in (properties | {"title": finding.code}).items()
            if value is not None
        )
        level = "notice" if finding.severity == "note" else finding.severity
        lines.append(f"::{level} {','.join(pairs)}::{data(_full_text(finding))}")
    return "\n".join(lines)


def _sarif_text(words: str) -> dict[str, str]:
    """In a SARIF message, [text](target) is a link, and {0} is a placeholder."""
    return {"text": re.sub(r"[\[\]]", r"\\\g<0>", words).replace("{", "{{").replace("}", "}}")}


def _sarif_location(span: Span) -> dict[str, Any]:
    """GitHub requires all four bounds of a region, so a finding about a whole file is put at its start."""
    path, line, column = _relative(span.file), span.line or 1, span.column or 1
    physical = {
        "artifactLocation": {"uri": path.as_uri() if path.is_absolute() else quote(path.as_posix())},
        "region": {"startLine": line, "startColumn": column, "endLine": line, "endColumn": column + span.length},
    }
    return {"physicalLocation": physical} | ({"message": _sarif_text(span.label)} if span.label else {})


def _sarif_rule(code: Code, meaning: str) -> dict[str, Any]:
    return {
        "id": code,
        "shortDescription": _sarif_text(re.split(r"(?<=\.) ", meaning)[0]),
        "fullDescription": _sarif_text(meaning),
        "help": _sarif_text(f"{meaning} `leafwise check` shows the place, with a hint on how to mend it."),
    }


def sarif(findings: Sequence[Diagnostic], files: Sequence[str], version: str) -> dict[str, Any]:
    """GitHub refuses a log in which any result has no location, so such a finding is put on the first file checked."""
    codes, first_file = sorted({finding.code for finding in findings}), Span(files[0] if files else ".")
    results = [
        {
            "ruleId": finding.code,
            "ruleIndex": codes.index(finding.code),
            "level": finding.severity,
            "message": _sarif_text(_full_text(finding)),
            "locations": [_sarif_location(finding.span or first_file)],
            "relatedLocations": [{"id": at, **_sarif_location(span)} for at, span in enumerate(finding.related)],
        }
        for finding in findings
    ]
    meaning_of = meanings()
    driver = {"name": "leafwise", "version": version, "rules": [_sarif_rule(code, meaning_of[code]) for code in codes]}
    run = {"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}
    return {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}


def junit(findings: Iterable[Diagnostic], files: Iterable[str], *, strict: bool) -> str:
    """One test case for each file."""
    by_file: dict[str, list[Diagnostic]] = {file: [] for file in files}
    for finding in findings:
        by_file.setdefault(finding.span.file if finding.span else "leafwise", []).append(finding)
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="leafwise check", tests=str(len(by_file)), errors="0")

    def xml(text: str) -> str:
        return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))

    for file, file_findings in by_file.items():
        case = ElementTree.SubElement(suite, "testcase", classname="leafwise", name=xml(file))
        failing = [
            finding
            for finding in file_findings
            if finding.severity == "error" or (strict and finding.severity == "warning")
        ]
        if failing:
            failure = ElementTree.SubElement(case, "failure", type=failing[0].code, message=xml(failing[0].message))
            failure.text = xml("\n\n".join(map(render, failing)))
        if rest := [finding for finding in file_findings if finding not in failing]:
            ElementTree.SubElement(case, "system-out").text = xml("\n\n".join(map(render, rest)))
    suite.set("failures", str(len(suite.findall("testcase/failure"))))
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="us-ascii", xml_declaration=True)
    return document.decode()
