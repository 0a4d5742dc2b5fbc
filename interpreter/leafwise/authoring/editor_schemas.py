"""A book's own copies of the schemas, and the comment that points an editor at them."""

import shutil
from pathlib import Path

from leafwise.resources import bundled
from leafwise.results.output_files import written_whole

SCHEMAS = ".schemas"
MODELINE = "# yaml-language-server: $schema="


def modeline(kind: str) -> str:
    """The comment that points an editor at the book's own copy of a schema."""
    return f"{MODELINE}{'' if kind == 'book' else '../'}{SCHEMAS}/{kind}.schema.json\n"


def copy_schemas(book: Path) -> list[Path]:
    """Give the book this release's schemas, so that editors need neither a network nor a checkout."""
    for schema in (schemas := sorted(bundled("grammar").glob("*.schema.json"))):
        with written_whole(book / SCHEMAS / schema.name, overwrite=True) as scratch:
            shutil.copyfile(schema, scratch)
    return [book / SCHEMAS / schema.name for schema in schemas]
