"""A field of a result that is worked out when it is first read."""

from typing import Any


class _DeferredField:
    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __set__(self, result: object, value: object) -> None:
        vars(result)[self._name] = value

    def __get__(self, result: object, _: type) -> object:
        if result is None:
            return ()
        value = vars(result).get(self._name, ())
        if callable(value):
            value = vars(result)[self._name] = value()
        return value


def deferred_field() -> Any:
    """The default of a tuple field, which may then be given a function that makes the tuple."""
    return _DeferredField()
