"""A book's own copies of the schemas, and the comment that points an editor at them."""

import re
import shutil
from pathlib import Path

from leafwise.books.registry import BOOK_FILE
from leafwise.diagnostics import usage
from leafwise.resources import bundled
from leafwise.results.output_files import written_whole

SCHEMAS = ".schemas"
_MODELINE = "# yaml-language-server: $schema="


def modeline(kind: str) -> str:
    """The comment that points an editor at the book's own copy of a schema."""
    return f"{_MODELINE}{'' if kind == 'book' else '../'}{SCHEMAS}/{kind}.schema.json\n"


def with_modeline(text: str) -> str:
    """A revision's text, pointing at its book's schema. In a copied book, the path that it had may lead nowhere."""
    lines = text.splitlines(keepends=True)
    kept = (line for line in lines if not re.match(r"#\s*yaml-language-server:\s*\$schema=", line))
    return modeline("revision") + "".join(kept)


def copy_schemas(book: Path) -> list[Path]:
    """Give the book this release's schemas, so that editors need neither a network nor a checkout."""
    schemas = sorted(bundled("grammar").glob("*.schema.json"))
    for schema in schemas:
        with written_whole(book / SCHEMAS / schema.name, overwrite=True) as scratch:
            shutil.copyfile(schema, scratch)
    return [book / SCHEMAS / schema.name for schema in schemas]


def refresh_schemas(path: Path) -> list[Path]:
    """Copy the schemas into the book at `path`, or into the book of the leaf there."""
    for folder in path, path.parent:
        if (folder / BOOK_FILE).is_file():
            return copy_schemas(folder)
    raise usage(f"there is no book at {path}", f"name the folder that holds {BOOK_FILE}")
