"""The rule of `check --base`: what had taken effect stays as it was, unless a correction says why not."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from leafwise.books.model import Revision
from leafwise.books.registry import BOOK_FILE, BookFolder, BookRegistry
from leafwise.books.timeline import Leaf, Tenure
from leafwise.books.yaml_nodes import Mapping, as_list
from leafwise.books.yaml_reader import read_yaml
from leafwise.check.base.books import Base, read_bases
from leafwise.check.base.git import FETCH_HISTORY
from leafwise.check.base.leaves import LeafHistory, Planners
from leafwise.check.targets import Target
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, error, note, warning

_MEND = "file a new revision instead; or, for a mistake, add a date and a reason under `corrections` in the edited file"


def history_findings(targets: list[Target], roots: Iterable[Path], ref: str) -> list[Diagnostic]:
    """The changes to the past since `ref`. Below `roots`, the paths asked for, a book or leaf may have been deleted."""
    on_disk = [(target.folder.path, target) for target in targets if target.folder.path]
    # A linked book is compared both with what the link led to, and with what was where it now leads.
    places = {place: target for path, target in on_disk for place in (path.resolve(), _link_place(path))}
    roots = [root.resolve() for root in roots if root.exists()]
    findings: list[Diagnostic] = []
    for base in read_bases([*roots, *(path.resolve() for path, _ in on_disk)], ref, findings):
        moved = {target.folder.name: target for path, target in places.items() if path not in base.books}
        for path, old in base.books.items():
            below = any(path.is_relative_to(root) and not _is_hidden(path.relative_to(root)) for root in roots)
            target = places.get(path) or places.get(path.resolve())
            if not target and (below or not path.exists()):
                target = moved.get(old.name)
            if target:
                neighbours = [folder for other, folder in base.books.items() if other.parent == path.parent]
                findings += _BookHistory(base, path, target, neighbours).findings()
            elif below:
                gone = BookFolder(old.name, {}, os.path.relpath(path))
                findings += _BookHistory(base, path, Target(BookRegistry([gone]), gone), [old]).findings()
    return findings


def _link_place(path: Path) -> Path:
    return path.parent.resolve() / path.name if path.is_symlink() else path.resolve()


def _is_hidden(path: Path) -> bool:
    return any(part.startswith(".") for part in path.parts)


def _corrections(data: bytes) -> set[tuple[str, str]]:
    with suppress(LeafwiseError):
        root = read_yaml(data, "", [])
        entries = as_list(root.entries.get("corrections")) if isinstance(root, Mapping) else []
        written = ((item.text("date"), item.text("reason").split()) for item in entries if isinstance(item, Mapping))
        return {(day, " ".join(reason)) for day, reason in written if reason}
    return set()


def _new_reasons(old: BookFolder, new: BookFolder, file: str) -> list[str]:
    """The reasons of the corrections that a file has gained. Rewording an old correction does not make a new one."""
    if file not in old.files or file not in new.files or old.files[file] == new.files[file]:
        return []
    before, after = _corrections(old.files[file]), _corrections(new.files[file])
    return [reason for _, reason in sorted(after - before)] if len(after) > len(before) else []


def _accepted(old: BookFolder, new: BookFolder | None) -> BookFolder:
    """The old book, with the files that are new or corrected. The present book must bill as this one does."""
    if new is None:
        return old
    allowed = {file: new.files[file] for file in new.files if file not in old.files or _new_reasons(old, new, file)}
    allowed |= {file: new.files[file] for file in _approved(old, new)}
    return BookFolder(old.name, {**old.files, **allowed}, old.location)


def _approved(old: BookFolder, new: BookFolder) -> Iterator[str]:
    """The files that have lost their `status`. Each counts as a new filing."""
    with suppress(LeafwiseError):
        for name in old.leaf_files.keys() & new.leaf_files.keys():
            waiting = {revision.file for revision in old.leaf(name).revisions if "status" in revision.root.entries}
            yield from (revision.file for revision in new.leaf(name).timeline if revision.file in waiting)


@dataclass(frozen=True)
class _BookHistory:
    base: Base
    path: Path
    target: Target
    neighbours: list[BookFolder]

    @property
    def ref(self) -> str:
        return self.base.commit.name

    @property
    def old(self) -> BookFolder:
        return self.base.books[self.path]

    @property
    def _mend(self) -> str:
        doubt = f". This clone is shallow, so the change may be {self.ref}'s own: {FETCH_HISTORY}"
        return _MEND if self.base.commit.is_fork_known else _MEND + doubt

    def findings(self) -> Iterator[Diagnostic]:
        old, new, registry = self.old, self.target.folder, self.target.registry
        try:
            today = datetime.now(old.book.zone).date()
        except LeafwiseError:
            message = f"{old.shown(BOOK_FILE)} has errors, so there is nothing to compare with"
            yield note("no-base", message, Span(new.shown(BOOK_FILE)))
            return
        for file in (file for file in old.files if file == BOOK_FILE or self.target.wants(file)):
            for reason in _new_reasons(old, new, file):
                yield note("corrected", f"corrected since {self.ref}: {reason}", Span(new.shown(file)))
        accepted = [_accepted(folder, registry.folders.get(folder.name)) for folder in self.neighbours]
        planners = Planners(
            *map(Planner, (registry.including(*accepted), registry.including(*self.neighbours), registry))
        )
        is_untouched = all(_is_untouched(folder, registry) for folder in self.neighbours)
        for leaf in map(old.leaf, old.leaf_files):
            for revision in leaf.revisions:
                file = revision.file
                if revision.effective > today or not self.target.wants(file):
                    continue
                if file not in new.files:
                    yield from () if leaf.tenures[revision].status else self._deleted(revision, file)
                elif not _new_reasons(old, new, file):
                    # A present file with errors is reported by the rest of `check`.
                    with suppress(LeafwiseError):
                        yield from self._edited(leaf, revision, today)
            if not is_untouched and any(map(self.target.wants, new.leaf_files.get(leaf.name, ()))):
                with suppress(LeafwiseError):
                    yield from self._back_dated(leaf, today)
                    yield from self._changed_bills(LeafHistory(new.leaf(leaf.name), planners, today))

    def _deleted(self, revision: Revision, file: str) -> Iterator[Diagnostic]:
        new, span = self.target.folder, Span(self.target.folder.shown(file))
        is_declared = any(file in reason for reason in _new_reasons(self.old, new, BOOK_FILE))
        if is_declared or self.path / file in self.base.left_out:
            return
        if self.base.commit.is_fork_known or self.base.commit.is_at_head(self.path / file):
            message = f"{revision} took effect on {revision.effective}, and has been deleted since {self.ref}"
            hint = (
                f"restore it, since old bills need it; if it never applied, name {file} in a correction in {BOOK_FILE}"
            )
            yield error("history-deleted", message, span, hint)
        else:
            message = f"{self.ref} has {revision}, and this clone is too shallow to show whether your branch ever did"
            yield error("no-base", message, span, FETCH_HISTORY)

    def _back_dated(self, leaf: Leaf, today: date) -> Iterator[Diagnostic]:
        """The revisions that are new to a leaf's past. A leaf that is new itself had no bills to change."""
        applied = {old.number for old in leaf.revisions if old.effective <= today and not old.root.text("status")}
        for new in self.target.folder.leaf(leaf.name).timeline if applied else ():
            records_history = any(key in new.root.entries for key in ("received", "page", "corrections"))
            is_back_dated = new.effective < today and new.number not in applied
            if is_back_dated and not records_history and self.target.wants(new.file):
                message = f"{new} did not apply at {self.ref}, and changes past bills from {new.effective}"
                hint = "check the date; if it records a past filing, add its `received` date or its `page`"
                yield warning("back-dated", message, new.span("effective"), hint)

    def _changed_bills(self, history: LeafHistory) -> Iterator[Diagnostic]:
        for new in history.unsound:
            yield note("no-base", f"{new} had errors at {self.ref}, so it is not compared", new.span("revision"))
        for new, change, span in history.changes():
            message = f"{new} took effect on {new.effective}, and since {self.ref} {change}"
            yield error("history-changed", message, span, self._mend)

    def _edited(self, leaf: Leaf, old: Revision, today: date) -> Iterator[Diagnostic]:
        present = self.target.folder.leaf(leaf.name)
        new = present.numbered(old.number)
        if leaf.tenures[old].status or new.status:
            yield from self._changed_status(leaf.tenures[old], present.tenures[new], today)
            return
        opening = f"{new} took effect on {old.effective}, and since {self.ref}"
        for key, change in _changed_dates(leaf, old, present, new, today):
            yield error("history-changed", f"{opening} {change}", new.span(key), self._mend)
        if str(old.book.zone) != str(new.book.zone) and not _new_reasons(self.old, self.target.folder, BOOK_FILE):
            message = f"the time zone was {old.book.zone} at {self.ref}, and changing it changes past bills"
            yield error("history-changed", message, new.book.root.entries["timezone"].span, self._mend)

    def _changed_status(self, old: Tenure, new: Tenure, today: date) -> Iterator[Diagnostic]:
        """A filing that never applied may change freely, but a revision cannot join or leave the past unexplained."""
        revision = new.revision
        span = revision.span("status" if "status" in revision.root.entries else "cancelled")
        if not old.status:
            opening = f"{revision} took effect on {old.revision.effective}, and since {self.ref}"
            yield error("history-changed", f"{opening} it has been marked {new.status}", span, _MEND)
        elif old.status == "cancelled" and not new.status and revision.effective < today:
            message = f"{revision} {old.why_not_in_force}, but since {self.ref} it applies from {revision.effective}"
            yield error("history-changed", message, span, _MEND)


def _is_untouched(old: BookFolder, registry: BookRegistry) -> bool:
    with suppress(LeafwiseError):
        return old.name in registry.folders and dict(registry.folders[old.name].files) == old.files
    return False


def _changed_dates(leaf: Leaf, old: Revision, present: Leaf, new: Revision, today: date) -> Iterator[tuple[str, str]]:
    """Each date key that changes past days, and how. Ending a revision from today, or as the next begins, does not."""
    if old.effective != new.effective:
        yield "effective", f"its effective date has moved to {new.effective}"
    old_end, new_end = (min(tenure.end or today, today) for tenure in (leaf.tenures[old], present.tenures[new]))
    later_starts = {revision.effective for revision in present.revisions if revision.number > new.number}
    is_superseded = new_end < old_end and new_end in later_starts
    if old.cancelled != new.cancelled and old_end != new_end and not is_superseded:
        was, now = old.cancelled or "none", new.cancelled or "none"
        yield "cancelled", f"`cancelled` went from {was} to {now}, which changes past days"
