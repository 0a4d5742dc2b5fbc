"""A record of OpenEI's Utility Rate Database (URDB) to a book in the ordinary language."""

from leafwise.urdb.importer import Imported, import_record

__all__ = ["Imported", "import_record"]
