"""The `leafwise` command.

A command imports `api` and `results` only when it runs, so that help and completion do not wait for the engine.
"""

from leafwise.cli.app import main

__all__ = ["main"]
