"""An inputs file to fill in."""

import textwrap

from leafwise.compiler.plan import Plan
from leafwise.diagnostics import listed
from leafwise.results.catalogue import Json, asked_for, input_json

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


def inputs_template(plan: Plan) -> str:
    blocks = [_comment(_PREAMBLE.format(revision=plan.revision.ref))]
    for about in map(input_json, asked_for([plan])):
        unit = f"in {about['unit']}" if about["unit"] else "a pure number or a percentage"
        shape = (
            f"one of {listed(about['choices'], 'or', 100)}" if about["choices"] else _SHAPES.get(about["type"], unit)
        )
        facts = [shape, *([f"per {listed(about['per'])}"] if about["per"] else []), *filter(None, [about["range"]])]
        sentences = [
            about["description"] or about["title"],
            f"Give {', '.join(facts)}.".replace("Give in", "Give it in"),
        ]
        if about["default"] is not None:
            sentences.append(
                f"Default: {about['default']}." if isinstance(about["default"], str) else "It has a default."
            )
        blocks.append(f"{_comment(' '.join(filter(None, sentences)))}\n# {about['name']}: {_blank(about, plan)}")
    return "\n\n".join(blocks) + "\n"


def _blank(about: Json, plan: Plan) -> str:
    if about["series"] or not about["per"]:
        return "{file: }" if about["series"] else ""
    if about["type"] in ("date", "time"):
        return "[]"
    types = (definition.type for definition in plan.definitions.values())
    labels = next((kind.choices for kind in types if kind.labels_of == about["per"][0] and kind.choices), None)
    return "{" + ", ".join(f"{label}: " for label in labels or ("label", "other_label")) + "}"


def _comment(text: str) -> str:
    return textwrap.fill(
        " ".join(text.split()), 100, initial_indent="## ", subsequent_indent="## ", break_on_hyphens=False
    )
