"""The books to hand, and all that can be asked of them."""

from collections.abc import Iterable
from pathlib import Path

from leafwise.batch.bills import BillsClasses
from leafwise.batch.impact import WeighsImpacts
from leafwise.billing import bills, named_values
from leafwise.billing.arguments import DateLike, InputsLike, PathLike, day_of, gather, periods_of
from leafwise.books.registry import BookRegistry
from leafwise.check.targets import Target, find_targets
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, usage
from leafwise.results.bills import Billing, Evaluation, Report
from leafwise.results.diff import Comparison
from leafwise.values.periods import Period


def load(*tariffs: PathLike) -> "Library":
    """The bundled books, and those in the folders given, which hide bundled ones of the same name."""
    folders = _paths(tariffs)
    return Library(BookRegistry.open(folders), tuple(folders))


def _paths(paths: Iterable[PathLike]) -> list[Path]:
    try:
        return [Path(path) for path in paths]
    except TypeError:
        raise usage("each argument must be one path", "spread a list out, as in load(*folders)") from None


class Library(BillsClasses, WeighsImpacts):
    """Get one from `load`. Each file is read and compiled once, when first needed; load again to see later edits.

    `ref` is `BOOK/LEAF`, or `BOOK/LEAF@REVISION` to pin a revision. A period is a `month`, or a `start` with either
    an `end` (the day on which it has ended) or `through` (its last day). Every fault raises LeafwiseError.
    """

    def __init__(self, registry: BookRegistry, folders: tuple[Path, ...] = ()) -> None:
        self._planner, self._folders = Planner(registry), folders

    def bill(
        self,
        ref: str,
        inputs: InputsLike = None,
        *,
        month: str | None = None,
        start: DateLike = None,
        end: DateLike = None,
        through: DateLike = None,
        monthly: bool = False,
        explain: bool = False,
    ) -> Billing:
        """One bill for the period, or with `monthly` one for each calendar month of it."""
        periods = periods_of(month, start, end, through, monthly=monthly)
        run = bills.start_run(self._planner, self._planner.registry.find(ref), periods, gather(inputs))
        return bills.bill(run, explain=explain)

    def evaluate(
        self,
        ref: str,
        names: str | Iterable[str],
        inputs: InputsLike = None,
        *,
        date: DateLike = None,
        month: str | None = None,
        start: DateLike = None,
        end: DateLike = None,
        through: DateLike = None,
        monthly: bool = False,
        explain: bool = False,
    ) -> Evaluation:
        """Unrounded values on a date or over a period. With `monthly`, they are those of the period's last bill."""
        if (date is None) == (month is None and start is None and end is None and through is None):
            raise usage("a value is asked for on a date, or else over a period", "give one of the two")
        periods = (
            [Period.of_day(day_of(date))]
            if date is not None
            else periods_of(month, start, end, through, monthly=monthly)
        )
        run = bills.start_run(self._planner, self._planner.registry.find(ref), periods, gather(inputs))
        return named_values.evaluate(run, [names] if isinstance(names, str) else names, explain=explain)

    def check(self, *paths: PathLike, strict: bool = False, base: str | None = None) -> Report:
        """Books, leaves or files; with no paths, every book in the library. Findings are reported, not raised.

        With `base`, a git ref, whatever had taken effect must be as it was there. The paths then default to the
        folders that were loaded, or else to the current folder.
        """
        # The provers are imported only here and in `diff`, so that a bill starts without them.
        from leafwise.check import checking, history

        registry, problems = self._planner.registry, list[Diagnostic]()
        roots = _paths(paths)
        if not roots and base is not None:
            roots = list(self._folders) or [Path()]
        if roots:
            targets = find_targets(registry, roots, problems)
        else:
            targets = [Target(registry, each) for each in registry.folders.values()]
        if base is not None:
            problems += history.history_findings(targets, roots, base)
        return checking.check(targets, problems, strict=strict)

    def diff(
        self,
        old: str,
        new: str,
        inputs: InputsLike = None,
        *,
        month: str | None = None,
        start: DateLike = None,
        end: DateLike = None,
        through: DateLike = None,
        monthly: bool = False,
    ) -> Comparison:
        """What changed, by algebra; and with a period, in dollars. A ref with no revision means the latest."""
        from leafwise.diff import revisions

        given = gather(inputs)
        billed = given or monthly or any(each is not None for each in (month, start, end, through))
        periods = periods_of(month, start, end, through, monthly=monthly) if billed else []
        return revisions.diff(self._planner, old, new, periods, given)
