"""Turns a record of OpenEI's Utility Rate Database (URDB) into an ordinary book."""

from leafwise.urdb.importer import Imported, import_record

__all__ = ["Imported", "import_record"]
