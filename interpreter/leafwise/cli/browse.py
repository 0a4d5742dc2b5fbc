"""`leafwise list` and `leafwise show`."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any

import typer

from leafwise.authoring.inputs_template import inputs_template
from leafwise.billing.arguments import day_of
from leafwise.books.registry import BookRegistry
from leafwise.cli import options
from leafwise.cli.output import Format, FormatOption, answer, print_findings, reporting, table, wrapped
from leafwise.compiler.planner import Planner
from leafwise.results.catalogue import Json, books_json, plan_of, revision_json
from leafwise.values.periods import ONE_DAY


def list_books(
    book: Annotated[str | None, typer.Argument(metavar="[BOOK]", help="Only this book.")] = None,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """List the books, their leaves, and when each revision is in force.

    Example: leafwise list rge-psc19
    """
    with reporting(form):
        registry = BookRegistry.open(tariffs or ())
        listing, problems = books_json([registry.folder(book)] if book else registry.folders.values())
    answer(form, lambda: listing, lambda: "\n\n".join(map(_book_text, listing["books"])), ())
    if problems:
        print_findings(problems if form == Format.TEXT else ())
        raise typer.Exit(1)


def show(
    ref: options.RefArgument,
    day: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="The revision in force then, not the latest.")
    ] = None,
    template: Annotated[bool, typer.Option("--template", help="Print an inputs file to fill in.")] = False,
    tariffs: options.TariffsOption = None,
    form: FormatOption = Format.TEXT,
) -> None:
    """Show one revision: its inputs, formulas, readings and charges.

    Example: leafwise show rge-psc19/204.6@1 --template
    """
    with reporting(form):
        registry = BookRegistry.open(tariffs or ())
        reference = registry.find(ref)
        plan = plan_of(Planner(registry), reference, day_of(day) if day else None)
    about = revision_json(reference.leaf, plan) | ({"template": inputs_template(plan)} if template else {})
    answer(
        form,
        lambda: about,
        lambda: about["template"].rstrip("\n") if template else "\n".join(_revision_lines(about)),
        (),
    )


def _tenure(revision: Json) -> str:
    if revision["end_unknown"]:
        return f"from {revision['effective']}, end unknown"
    if not revision["end"]:
        return f"from {revision['effective']}"
    last = date.fromisoformat(revision["end"]) - ONE_DAY
    return "never in force" if str(last) < revision["effective"] else f"{revision['effective']} through {last}"


def _book_text(book: Json) -> str:
    rows = [
        [
            "" if position else leaf["leaf"],
            f"Rev. {revision['revision']}",
            _tenure(revision),
            "" if position else leaf["title"] or "",
        ]
        for leaf in book["leaves"]
        for position, revision in enumerate(leaf["revisions"])
    ]
    return f"{book['book']}: {book['title']} ({book['timezone']})\n{table(rows, '<<<<', '  ')}"


def _wrapped(text: str, indent: int) -> str:
    return wrapped(" ".join(text.split()), indent, 100)


def _details(about: Json, keys: tuple[str, ...], indent: int) -> Iterator[str]:
    for key in (key for key in keys if about.get(key) is not None):
        yield _wrapped(about[key] if key == "description" else f"{key.replace('_', ' ')}: {_flow(about[key])}", indent)


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(each)}" for key, each in value.items()) + "}"
    return f"[{', '.join(map(_flow, value))}]" if isinstance(value, list) else str(value)


def _shape(about: Json) -> str:
    kind = " | ".join(about.get("choices", ())) or about["unit"] or about["type"]
    return ", ".join(filter(None, [kind, about["per"] and f"per {' and '.join(about['per'])}", about.get("range")]))


def _revision_lines(about: Json) -> Iterator[str]:
    yield f"{about['ref']}: {about['title']}" if about["title"] else about["ref"]
    yield f"  in force: {_tenure(about)}"
    yield from _details(
        about,
        (
            "supersedes",
            "received",
            "initial_effective",
            "order",
            "issuer",
            "source",
            "description",
            "reading",
            "assumed",
        ),
        2,
    )
    sections: dict[str, list[str]] = {
        name: [] for name in ("Uses", "Inputs", "Tables and calendars", "Formulas", "Charges", "Asserts", "Examples")
    }
    sections["Uses"] += (f"  {use['name']}: {use['leaf']}{', optional' * use['optional']}" for use in about["uses"])
    for each in about["inputs"]:
        sections["Inputs"] += [
            f"  {each['name']} ({_shape(each)})",
            *_details(each, ("description", "default", "was"), 6),
        ]
    for each in (*about["tables"], *about["calendars"]):
        sections["Tables and calendars"] += [
            f"  {each['name']}" + (f" ({each['unit']})" if each.get("unit") else ""),
            *_details(each, ("description", "values", "source"), 6),
        ]
    for each in about["formulas"]:
        sections["Formulas"] += [f"  {each['name']} ({_shape(each)})", _wrapped(f"= {each['formula']}", 4)]
        sections["Formulas"] += _details(
            each, ("description", "opening", "printed", "reading", "assumed", "note", "was"), 6
        )
    for each in about["charges"]:
        leaf = f", from Leaf {each['leaf']}" if each["leaf"] != about["leaf"] else ""
        sections["Charges"].append(
            f"  {each['charge']}{leaf}{', a credit' * each['credit']}"
            + (f", when {each['when']}" if each["when"] else "")
        )
    sections["Asserts"] += (_wrapped(claim, 2) for claim in about["asserts"])
    sections["Examples"] += (_wrapped(example.get("name") or "(no name)", 2) for example in about["examples"])
    for heading, lines in sections.items():
        yield from ("", heading, *lines) if lines else ()
