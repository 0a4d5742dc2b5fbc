"""What a change of rules does to a class of customers."""

from collections import Counter

import numpy as np

from leafwise.batch.batch_run import BatchRun
from leafwise.batch.impact_statistics import change_of, histogram, percentiles
from leafwise.batch.options import BatchOptions, CustomersLike
from leafwise.billing.arguments import InputsLike, PathLike
from leafwise.books.registry import BookRegistry
from leafwise.books.renamings import Renamings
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
    (old, _), (new, _) = sides
    with BatchRun(planner, sides, inputs, customers, options, report) as run:
        write = run.table(_COLUMNS)
        page = run.enter_context(written_whole(run.report, overwrite=True)) if run.report else None
        names = _charge_names(planner.registry, [[piece.charge for _, piece in lines] for lines in run.lines])
        ids: list[str] = []
        paid: tuple[list[Array], ...] = [], []
        revenues = Counter[str](), Counter[str]()
        for chunk_ids, chunk in run.billed_chunks():
            ids += chunk_ids
            for side, charges, revenue, totals in zip(chunk, names, revenues, paid, strict=True):
                totals.append(side.sums(side.customers, len(chunk_ids)))
                for name, units in zip(charges, side.sums(side.lines, len(charges)).tolist(), strict=True):
                    revenue[name] += units
        before, after = (np.concatenate(totals) for totals in paid)
        changes = (Integers.of(after) - Integers.of(before)).array
        if write:
            write(ids, before, after, changes)

        def most_affected(order: Array) -> tuple[AmountChange, ...]:
            return tuple(
                change_of(ids[at], int(before[at]), int(after[at]), run.money) for at in order[:_MOST_AFFECTED]
            )

        more, less = int((changes > 0).sum()), int((changes < 0).sum())
        result = Impact(
            old,
            new,
            run.period.start,
            run.period.end,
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
            increases=most_affected(np.argsort(-changes, kind="stable")[:more]),
            decreases=most_affected(np.argsort(changes, kind="stable")[:less]),
            report=run.report,
            **run.conclude(),
        )
        if page:
            page.write_text(report_html(result), encoding="utf-8")
        return result


def _charge_names(registry: BookRegistry, sides: list[list[PlannedCharge]]) -> list[list[str]]:
    """A charge that was renamed, however often, goes by its latest name on both sides."""
    all_names = {}
    for revision, name in dict.fromkeys((charge.revision, charge.definition.name) for side in sides for charge in side):
        leaf = registry.folder(revision.book.name).leaf(revision.leaf)
        all_names[revision, name] = Renamings.across(leaf.lineage(revision)).names(name, revision)
    latest = {}
    for (revision, name), names in all_names.items():
        candidates = [(revision.number, len(names), name)]
        for (other_revision, other_name), other_names in all_names.items():
            # Two names that one revision bills side by side are two charges.
            side_by_side = (other_revision, name) in all_names or (revision, other_name) in all_names
            if (other_name in names or name in other_names) and not side_by_side:
                candidates.append((other_revision.number, len(other_names), other_name))
        _, _, latest[revision, name] = max(candidates)
    return [[latest[charge.revision, charge.definition.name] for charge in side] for side in sides]
