"""Flags that go together, which a command takes as one parameter."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, get_args


class OptionGroup:
    """Marks a parameter, as in `Annotated[dict[str, Any], OptionGroup(month=...)]`, as standing for these options.

    The command gets a dict of those that were given, under the keywords that `Library` takes.
    """

    def __init__(self, **options: Any) -> None:
        self.options = options


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer must see it, with each group's options in the place of its parameter."""
    groups, parameters = {}, []
    for parameter in inspect.signature(command).parameters.values():
        match get_args(parameter.annotation):
            case (_, OptionGroup(options=options)):
                groups[parameter.name] = options
                for name, annotation in options.items():
                    default = False if get_args(annotation)[0] is bool else None
                    parameters.append(parameter.replace(name=name, annotation=annotation, default=default))
            case _:
                parameters.append(parameter)

    @wraps(command)
    def grouped(**arguments: Any) -> None:
        for group, names in groups.items():
            values = {name: arguments.pop(name) for name in names}
            arguments[group] = {name: value for name, value in values.items() if value is not None}
        command(**arguments)

    grouped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return grouped
