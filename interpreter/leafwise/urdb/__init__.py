"""Turns a record of OpenEI's Utility Rate Database (URDB) into an ordinary book."""

from leafwise.urdb.importer import import_record

__all__ = ["import_record"]
