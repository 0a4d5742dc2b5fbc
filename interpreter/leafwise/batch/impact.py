"""What a change of rules does to a class of customers."""

from collections import Counter

import numpy as np

from leafwise.batch.batch_run import BatchRun, ExecutionOptions
from leafwise.batch.impact_statistics import change_of, histogram, percentiles
from leafwise.batch.options import BatchOptions, CustomersLike
from leafwise.billing.arguments import InputsLike, PathLike, requested_periods
from leafwise.books.registry import BookRegistry
from leafwise.books.timeline import aliases
from leafwise.compiler.plan import PlannedCharge
from leafwise.compiler.planner import Planner
from leafwise.results.impact import AmountChange, Impact
from leafwise.results.impact_report import report_html
from leafwise.results.output_files import written_whole
from leafwise.values.integers import Array, Integers

_COLUMNS = {"customer": "text", "old": "money", "new": "money", "change": "money"}
_MOST_AFFECTED = 10


def measure_impact(
    planner: Planner,
    sides: list[tuple[str, InputsLike]],
    inputs: InputsLike,
    customers: CustomersLike,
    report: PathLike | None,
    options: BatchOptions,
) -> Impact:
    """The work of `Library.impact`. `sides` has the old ref and the new, each with the inputs that it alone gets."""
    periods = requested_periods(options)
    means = ExecutionOptions(
        options.get("workers"), options.get("scheduler"), options.get("chunk_size"), options.get("progress")
    )
    ignore, out, errors = options.get("ignore", ()), options.get("out"), options.get("errors")
    (old, _), (new, _) = sides
    with BatchRun(planner, sides, periods, inputs, customers, ignore, means, out, errors, report) as run:
        write = run.table(_COLUMNS)
        page = run.enter_context(written_whole(run.report, overwrite=True)) if run.report else None
        names = _charge_names(planner.registry, [[piece.charge for _, piece in lines] for lines in run.lines])
        ids: list[str] = []
        paid: tuple[list[Array], ...] = [], []
        revenues = Counter[str](), Counter[str]()
        for own, tallies in run.tallies():
            ids += own
            for tally, charges, revenue, totals in zip(tallies, names, revenues, paid, strict=True):
                totals.append(run.sums(tally.amounts, axis=1))
                for name, units in zip(charges, run.sums(tally.amounts, axis=0).tolist(), strict=True):
                    revenue[name] += units
        before, after = (np.concatenate(totals) for totals in paid)
        changes = (Integers.of(after) - Integers.of(before)).array
        if write:
            write(ids, before, after, changes)

        def most(order: Array) -> tuple[AmountChange, ...]:
            return tuple(
                change_of(ids[at], int(before[at]), int(after[at]), run.money) for at in order[:_MOST_AFFECTED]
            )

        more, less = int((changes > 0).sum()), int((changes < 0).sum())
        result = Impact(
            old,
            new,
            periods[0].start,
            periods[-1].end,
            revenue=change_of("Total", sum(revenues[0].values()), sum(revenues[1].values()), run.money),
            charges=tuple(
                change_of(name, revenues[0][name], revenues[1][name], run.money)
                for name in dict.fromkeys([*names[0], *names[1]])
            ),
            pay_more=more,
            pay_less=less,
            unchanged=len(ids) - more - less,
            percentiles=tuple(percentiles(before, changes, run.money)),
            histogram=tuple(histogram(np.sort(changes[changes != 0]), run.money)),
            increases=most(np.argsort(-changes, kind="stable")[:more]),
            decreases=most(np.argsort(changes, kind="stable")[:less]),
            report=run.report,
            **run.concluded(),
        )
        if page:
            page.write_text(report_html(result), encoding="utf-8")
        return result


def _charge_names(registry: BookRegistry, sides: list[list[PlannedCharge]]) -> list[list[str]]:
    """A charge that was renamed, however often, goes by its latest name on both sides."""
    known = {
        (revision, name): aliases(registry.folder(revision.book.name).leaf(revision.leaf).revisions, name)
        for revision, name in dict.fromkeys((each.revision, each.definition.name) for side in sides for each in side)
    }
    latest = {}
    for (revision, name), names in known.items():
        # Two names that one revision bills side by side are two charges.
        twins = [
            (other.number, len(others), twin)
            for (other, twin), others in known.items()
            if (twin in names or name in others) and (other, name) not in known and (revision, twin) not in known
        ]
        latest[revision, name] = max([(revision.number, len(names), name), *twins])[-1]
    return [[latest[each.revision, each.definition.name] for each in side] for side in sides]
