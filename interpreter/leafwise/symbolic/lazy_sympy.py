"""SymPy, which has no type information, and is slow enough to import that it waits until it is needed."""

from typing import Any


class _Lazy:
    def __getattr__(self, name: str) -> Any:
        import sympy as module  # type: ignore[import-untyped]

        return getattr(module, name)


sympy = _Lazy()
