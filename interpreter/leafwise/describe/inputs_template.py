"""`show --template`: an inputs file to fill in."""

import textwrap

from leafwise.compiler.plan import Plan
from leafwise.describe.history import Lookback, lookbacks
from leafwise.describe.revision import input_details
from leafwise.diagnostics import listed
from leafwise.results.revision_details import InputDetails
from leafwise.results.text_layout import one_line

_SHAPES = {
    "yes/no": "yes or no",
    "date": "a date, as in 2017-11-01",
    "time": "a local time, as in 2017-07-19T17:00",
    "text": "text",
    "window": "a window, as in {days: Mon-Fri, hours: 14:00-18:00}",
    "schedule": "a schedule, as in {on_peak: {days: Mon-Fri, hours: 07:00-21:00}, off_peak: otherwise}",
}
_PREAMBLE = """\
Inputs for {revision}. Remove the # before each name that you give, and fill its value in. Only the inputs that a \
result needs are demanded. A bare number is in the unit shown. A value may change by date, as in \
{{2017-05-01: 3.15, 2017-06-15: 2.41}}, or by month, as in {{2017-05: 3.15}}. Paths are relative to this file."""

_METER_READS = """\
If bills follow meter reads, list the read dates, from the start of the earliest bill that is needed, as in \
[2017-04-15, 2017-05-15, 2017-06-14]. Without them, earlier bills are taken to start on the same day of each month."""


def inputs_template(plan: Plan) -> str:
    blocks = [_comment(_PREAMBLE.format(revision=plan.revision.ref))]
    history = lookbacks(plan)
    for details in input_details([plan]):
        comments = [_instructions(details)]
        if details.name in history:
            comments.append(_history_needed(details, history[details.name]))
        blocks.append("\n".join([*map(_comment, comments), f"# {details.name}: {_blank_value(details, plan)}"]))
    if history:
        blocks.append(f"{_comment(_METER_READS)}\n# meter_reads: []")
    return "\n\n".join(blocks) + "\n"


def _instructions(details: InputDetails) -> str:
    if details.choices:
        facts = [f"one of {listed(details.choices, 'or', 100)}"]
    elif details.type in _SHAPES:
        facts = [_SHAPES[details.type]]
    else:
        facts = [f"it in {details.unit}" if details.unit else "a pure number or a percentage"]
    if details.per:
        facts.append(f"per {listed(details.per)}")
    if details.range:
        facts.append(details.range)
    sentences = [details.description or details.title or "", f"Give {', '.join(facts)}."]
    if isinstance(details.default, str):
        sentences.append(f"Default: {details.default}.")
    elif details.default is not None:
        sentences.append("It has a default.")
    return " ".join(sentences)


def _history_needed(details: InputDetails, readings: list[Lookback]) -> str:
    sentences = []
    for reading in sorted(readings, key=lambda reading: -reading.bills):
        bills = "the bill before" if reading.bills == 1 else f"as many as {reading.bills} earlier bills"
        unless = f", unless you give {reading.unless}" if reading.unless else ""
        fallback = "; the tariff has a fallback for a bill that you leave out" if reading.has_fallback else ""
        sentences.append(f"History: it is also read on {bills}{unless}{fallback}.")
    if details.series:
        return " ".join([*sentences, "The file should go back that far."])
    how = "Date each value by its bill's first day, as in {2017-04-15: ..., 2017-05-15: ...}, or by month."
    return " ".join([*sentences, how])


def _blank_value(details: InputDetails, plan: Plan) -> str:
    if details.series:
        return "{file: }"
    if not details.per:
        return ""
    if details.type in ("date", "time"):
        return "[]"
    types = (definition.type for definition in plan.definitions.values())
    labels = next((kind.choices for kind in types if kind.labels_of == details.per[0] and kind.choices), None)
    return "{" + ", ".join(f"{label}: " for label in labels or ("label", "other_label")) + "}"


def _comment(text: str) -> str:
    return textwrap.fill(one_line(text), 100, initial_indent="## ", subsequent_indent="## ", break_on_hyphens=False)
