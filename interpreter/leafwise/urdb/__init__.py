"""Turns a record of OpenEI's Utility Rate Database (URDB) into an ordinary book."""

from leafwise.urdb.importer import ImportResult, import_record

__all__ = ["ImportResult", "import_record"]
