"""Keyword arguments that several methods share, declared once in a TypedDict."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar, get_args

P = ParamSpec("P")
R = TypeVar("R")

_DEFAULTS = {"monthly": False, "ignore": ()}
"""What leaving a keyword out amounts to, where that is not None."""


def with_keywords(method: Callable[P, R]) -> Callable[P, R]:
    """Make a last parameter `**options: Unpack[SomeOptions]` act as if each key were written out.

    Type checkers and editors read `Unpack` themselves. This shows the keys to `help` and `inspect.signature`, and
    refuses any other keyword, as Python would.
    """
    signature = inspect.signature(method)
    *parameters, options = signature.parameters.values()
    (typed_dict,) = get_args(options.annotation)
    parameters += (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_DEFAULTS.get(name), annotation=annotation)
        for name, annotation in typed_dict.__annotations__.items()
    )
    known = {parameter.name for parameter in parameters}

    @wraps(method)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
        for name in keywords:
            if name not in known:
                raise TypeError(f"{method.__qualname__}() got an unexpected keyword argument {name!r}")
        return method(*arguments, **keywords)

    checked.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return checked
