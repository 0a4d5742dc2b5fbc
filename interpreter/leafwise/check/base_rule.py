"""The rule of `check --base`: what had taken effect stays as it was, unless a correction says why not."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from leafwise.books.model import Revision, Use
from leafwise.books.registry import BOOK_FILE, BookFolder, BookRegistry
from leafwise.books.timeline import Leaf, Tenure
from leafwise.books.yaml_nodes import Mapping, as_list
from leafwise.books.yaml_reader import read_yaml
from leafwise.check.base_amounts import changed_amounts
from leafwise.check.git import Commit
from leafwise.check.targets import Target
from leafwise.compiler.plan import Plan
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, UsageError, error, note
from leafwise.values.periods import ONE_DAY, Period

_MEND = "file a new revision instead; or, for a mistake, add a date and a reason under `corrections` in the edited file"


def history_findings(targets: list[Target], roots: Iterable[Path], ref: str) -> Iterator[Diagnostic]:
    """The changes to the past since `ref`. Below `roots`, the paths asked for, a book or leaf may have been deleted."""
    try:
        yield from _findings(targets, roots, ref)
    except UsageError:
        raise
    except LeafwiseError as problem:
        yield from problem.diagnostics


def _findings(targets: list[Target], roots: Iterable[Path], ref: str) -> Iterator[Diagnostic]:
    commits: dict[Path, Commit] = {}
    places = {target.folder.path.resolve(): target for target in targets if target.folder.path}
    roots = [root.resolve() for root in roots if root.exists()]
    for path in (*roots, *places):
        if not any(path.is_relative_to(root) for root in commits) or (path / ".git").exists():
            commit = Commit.find(path if path.is_dir() else path.parent, ref)
            commits[commit.root] = commit
    for commit in commits.values():
        books = commit.books()
        moved = {target.folder.name: target for path, target in places.items() if path not in books}
        for path, old in books.items():
            below = any(path.is_relative_to(root) and not _is_hidden(path.relative_to(root)) for root in roots)
            if target := places.get(path) or (moved.get(old.name) if below or not path.exists() else None):
                neighbours = [folder for other, folder in books.items() if other.parent == path.parent]
                yield from _BookHistory(ref, old, target, neighbours).findings()
            elif below:
                gone = BookFolder(old.name, {}, os.path.relpath(path))
                yield from _BookHistory(ref, old, Target(BookRegistry([gone]), gone), [old]).findings()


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
    ref: str
    old: BookFolder
    target: Target
    neighbours: list[BookFolder]

    def findings(self) -> Iterator[Diagnostic]:
        old, new, registry = self.old, self.target.folder, self.target.registry
        try:
            today = datetime.now(old.book.zone).date()
        except LeafwiseError:
            yield note("no-base", f"{old.shown(BOOK_FILE)} has errors, so there is nothing to compare with")
            return
        for file in (file for file in old.files if file == BOOK_FILE or self.target.wants(file)):
            for reason in _new_reasons(old, new, file):
                yield note("corrected", f"corrected since {self.ref}: {reason}", Span(new.shown(file)))
        accepted = [_accepted(folder, registry.folders.get(folder.name)) for folder in self.neighbours]
        registries = registry.including(*accepted), registry.including(*self.neighbours), registry
        planners = list(map(Planner, registries))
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
                        yield from self._edited(leaf, revision, today, planners)

    def _deleted(self, revision: Revision, file: str) -> Iterator[Diagnostic]:
        new = self.target.folder
        if not any(file in reason for reason in _new_reasons(self.old, new, BOOK_FILE)):
            message = f"{revision} took effect on {revision.effective}, and has been deleted since {self.ref}"
            hint = (
                f"restore it, since old bills need it; if it never applied, name {file} in a correction in {BOOK_FILE}"
            )
            yield error("history-deleted", message, Span(new.shown(file)), hint)

    def _edited(self, leaf: Leaf, old: Revision, today: date, planners: list[Planner]) -> Iterator[Diagnostic]:
        present = self.target.folder.leaf(leaf.name)
        new = present.numbered(old.number)
        if leaf.tenures[old].status or new.status:
            yield from self._changed_status(leaf.tenures[old], present.tenures[new], today)
            return
        uses = any(isinstance(entry, Use) for entry in old.entries.values())
        if (old.sha256, old.book.sha256) == (new.sha256, new.book.sha256) and not uses:
            return
        opening = f"{new} took effect on {old.effective}, and since {self.ref}"
        for key, change in _changed_dates(leaf, old, present, new, today):
            yield error("history-changed", f"{opening} {change}", new.span(key), _MEND)
        if str(old.book.zone) != str(new.book.zone):
            if not _new_reasons(self.old, self.target.folder, BOOK_FILE):
                message = f"the time zone was {old.book.zone} at {self.ref}, and changing it changes past bills"
                yield error("history-changed", message, new.book.root.entries["timezone"].span, _MEND)
            return
        end = min(present.tenures[new].end or today, today)
        past = Period(old.effective, max(end, old.effective + ONE_DAY))
        accepted, original, current = planners
        dated_plans = *original.plans(old, past.start, past.end), *current.plans(new, past.start, past.end)
        for stretch in past.cut({day for day, _ in dated_plans}):
            plans = (self._plan(planner, old, stretch.start) for planner in (accepted, original))
            before, after = next(filter(None, plans), None), current.plan(new, stretch.start)
            if before is None:
                yield note("no-base", f"{old} had errors at {self.ref}, so it is not compared", new.span("revision"))
            elif not after.problems and (changes := list(changed_amounts(before, after, stretch))):
                yield from (error("history-changed", f"{opening} {change}", span, _MEND) for change, span in changes)
                return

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

    def _plan(self, planner: Planner, old: Revision, day: date) -> Plan | None:
        with suppress(LeafwiseError):
            plan = planner.plan(planner.registry.folder(old.book.name).leaf(old.leaf).numbered(old.number), day)
            return None if plan.problems else plan
        return None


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
