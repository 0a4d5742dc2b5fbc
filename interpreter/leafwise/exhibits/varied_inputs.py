"""The values that `--vary` gives an input."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import prod

from leafwise import limits
from leafwise.billing.arguments import Given
from leafwise.books.yaml_nodes import Scalar, SourceFile
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import LeafwiseError, error, quoted, usage
from leafwise.engine.inputs import GivenInput
from leafwise.readers import HeldFiles
from leafwise.values.numbers import full_text
from leafwise.values.units import Unit, parse_amount

_AFTER_A_KEY = re.compile(r"""(:\s+["']?)([^,{}"']*)""")


@dataclass(frozen=True)
class NumberLine:
    """Values of an input that differ in one number."""

    name: str
    unit: Unit
    points: list[Fraction]
    """That number in each, in the unit and in order."""
    before: str = ""
    after: str = ""

    def spelt(self, number: Fraction) -> str:
        return f"{self.before}{full_text(number)} {self.unit.text}{self.after}"


def varied_values(vary: Mapping[str, Iterable[object]], refs: int) -> dict[str, list[str]]:
    """Each input's values as text."""
    values = {}
    for name, listed in vary.items():
        is_list = isinstance(listed, Iterable) and not isinstance(listed, str | Mapping)
        texts = values[name] = [_text(value) for value in listed] if is_list else []
        if not texts or not all(texts):
            raise usage(f"{quoted(name)} needs a list of values, with none blank", "write it like kWh=250,500,1000")
        if _has_split_thousands(texts):
            raise usage(f"the values of {name} seem to have thousands separators", "write 1000, not 1,000")
    if prod(map(len, values.values())) * refs > limits.COMPARED_BILLS:
        message = f"the table would have more than {limits.COMPARED_BILLS:,} totals"
        raise LeafwiseError(error("limit", message, hint="give fewer values, or use `batch`"))
    return values


def _text(value: object) -> str:
    return json.dumps(dict(value), default=str) if isinstance(value, Mapping) else str(value).strip()


def varied_inputs(varied: dict[str, str]) -> Given:
    """Inputs that can name no file."""
    given = {}
    for name, text in varied.items():
        source = SourceFile(f"--vary {name}")
        value = read_yaml(text, source.file) if text.startswith("{") else Scalar(source, None, 0, text)
        given[name] = GivenInput(Scalar(source, None, 0, name), value, HeldFiles({}))
    return given


def number_line(name: str, texts: list[str], unit: Unit) -> NumberLine | None:
    """None if values in braces differ in more than one place, and so have nothing between them."""
    before = after = ""
    if any(text.startswith("{") for text in texts):
        pieces = [_AFTER_A_KEY.split(text) for text in texts]
        places = [at for at, alike in enumerate(zip(*pieces, strict=False)) if len(set(alike)) > 1]
        if len(places) != 1 or len(set(map(len, pieces))) > 1:
            return None
        [place] = places
        before, after = "".join(pieces[0][:place]), "".join(pieces[0][place + 1 :])
        texts = [split[place] for split in pieces]
    try:
        points = {parse_amount(text, unit, name) / unit.factor for text in texts}
    except LeafwiseError:
        return None
    return NumberLine(name, unit, sorted(points), before, after)


def _has_split_thousands(texts: list[str]) -> bool:
    """`1,000` splits into a value that starts with 0, and `500,1,500` into a list that repeats itself."""
    repeated = {text for text, count in Counter(texts).items() if count > 1}
    return any(re.fullmatch(r"0[0-9]{2}", text) for text in texts) or any(
        re.fullmatch(r"[1-9][0-9]?,[0-9]{3}", f"{first},{second}") and not repeated.isdisjoint((first, second))
        for first, second in pairwise(texts)
    )
