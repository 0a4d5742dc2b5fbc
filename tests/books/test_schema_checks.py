import copy
import random

import pytest
import yaml
from jsonschema import Draft7Validator
from referencing import Registry, Resource

from leafwise.books.schema_checks import failures, schema_at
from leafwise.resources import bundled

FILES = "book.schema.json", "revision.schema.json"
REGISTRY = Registry().with_resources((name, Resource.from_contents(schema_at(name))) for name in FILES)
WRONG = None, "x y", "x" * 300, [], ["a", "b", "c"], {}, {"misspelt": "1"}, [{"misspelt": None}]


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize(("name", "pattern"), list(zip(FILES, ("*/book.yaml", "*/*/rev-0.yaml"), strict=True)))
def test_damaged_files_fail_where_jsonschema_says(name, pattern):
    draw, validator, keywords = random.Random(0), Draft7Validator(schema_at(name), registry=REGISTRY), set()
    for file in sorted(bundled("tariffs").glob(pattern)):
        sound = yaml.load(file.read_bytes(), yaml.BaseLoader)
        for _ in range(12):
            value = copy.deepcopy(sound)
            for holder, key in draw.choices(list(places(value)), k=6):
                holder[key] = copy.deepcopy(draw.choice(WRONG))
            value.pop(draw.choice(list(value)))
            expected = {(tuple(error.absolute_path), error.validator) for error in validator.iter_errors(value)}
            assert {failure[:2] for failure in failures(value, schema_at(name))} == expected
            keywords |= {keyword for _, keyword in expected}
    assert keywords >= {"type", "required", "additionalProperties"}


def test_every_keyword_of_the_schemas_is_one_that_is_checked():
    pending = [schema_at(name) for name in FILES]
    for schema in pending:
        list(failures(None, schema))
        pending += [*schema.get("properties", {}).values(), *schema.get("definitions", {}).values()]
        pending += [schema[key] for key in ("items", "additionalProperties") if schema.get(key)]
    with pytest.raises(NotImplementedError):
        list(failures(None, {"oneOf": []}))
