"""The names that one entry has in different revisions, as the key `was` links them."""

from collections.abc import Iterable

from leafwise.books.model import Entry, Revision


class Renamings:
    def __init__(self, entries: Iterable[Entry]) -> None:
        self._links: dict[str, list[str]] = {}
        for entry in entries:
            if entry.was:
                self._links.setdefault(entry.name, []).append(entry.was)
                self._links.setdefault(entry.was, []).append(entry.name)

    @staticmethod
    def across(revisions: Iterable[Revision]) -> "Renamings":
        return Renamings(entry for revision in revisions for entry in revision.visible_entries.values())

    def names(self, name: str, revision: Revision) -> list[str]:
        """The name that `revision` gives an entry, then the entry's earlier and later names, the nearest first.

        A name that `revision` gives to another entry is reused. It is left out, with all that only it leads to.
        """
        names = [name]
        for reached in names:
            for linked in self._links.get(reached, ()):
                if linked not in names and not revision.entry(linked):
                    names.append(linked)
        return names
