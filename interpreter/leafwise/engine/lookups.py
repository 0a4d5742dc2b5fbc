"""One element out of many: by its label, or by its time."""

from collections.abc import Callable
from datetime import tzinfo

import numpy as np

from leafwise.compiler.terms import Constant, Lookup, ReadAt
from leafwise.diagnostics import Diagnostic, error, quoted, suggestion
from leafwise.engine.faults import alongside, select, void
from leafwise.values.fields import TIME, Axis, Field
from leafwise.values.periods import DAY, Period, grid, local_time
from leafwise.values.series import Fault


def look_up(term: Lookup, table: Field, key: Field) -> Field:
    axis = table.axis(term.axis)
    if axis is None:
        # A value that is the same for every label need not have the axis, and one that is missing never has.
        return alongside(table, key)
    # A file with one series and no name for it is taken to be that of whichever bus is asked for.
    fits_any_label = axis.universal or (axis.unlabelled and bool(term.table.type.step))
    texts, inverse = np.unique(key.array, return_inverse=True)
    text_positions = np.array([0 if fits_any_label else _position(axis, text) for text in texts.tolist()])
    positions = np.asarray(text_positions[inverse]).reshape(key.array.shape)
    unknown = np.asarray(positions < 0)

    def explain(customer: int) -> Diagnostic:
        text = str(key.for_customer(key.array, customer)[key.for_customer(unknown, customer)][0])
        names = [name for label in axis.labels for name in (label.name, *label.aliases) if name]
        hint = suggestion(text, names, "labels") if names else f"give {term.table.site} for each {term.axis}"
        message = f"{term.table.site} has nothing for the {term.axis} {quoted(text)}"
        message += "" if isinstance(term.label, Constant) else f", which {term.label.site} names"
        return error("unknown-label", message, term.label.site.span, hint)

    keys = Field(np.asarray(np.maximum(positions, 0)), key.axes, key.faults)
    return table.set_aside(term.axis).picked(keys.with_fault(Fault("missing", unknown, explain)))


def _position(axis: Axis, text: str) -> int:
    exact = (at for at, label in enumerate(axis.labels) if label.name == text)
    return next(exact, next((at for at, label in enumerate(axis.labels) if label.matches(text)), -1))


def read_at(
    term: ReadAt, times: Field, stretches: list[Period], zone: tzinfo, series_on: Callable[[Period], Field]
) -> Field:
    """A time is read from the series for its stretch of the bill; or, outside the bill, for its own day."""
    result, bill = alongside(void(term.type.kind, ()), times), Period(stretches[0].start, stretches[-1].end)
    instants, faulty = np.broadcast_arrays(times.numbers.fractions().astype(np.int64), times.faulty)
    days = {local_time(instant, zone).date() for instant in np.unique(instants[~faulty])}
    for period in sorted({next((part for part in stretches if day in part), Period.of_day(day)) for day in days}):
        edges = grid(bill if period.start in bill else period, zone, term.series.type.step or DAY).edges
        positions = np.searchsorted(edges, instants, side="right") - 1
        midnights = grid(period, zone, DAY).edges
        here = np.asarray((instants >= midnights[0]) & (instants < midnights[-1]))
        values = series_on(period).set_aside(TIME).picked(Field(np.asarray(positions * here), times.axes))
        result = select(Field(here, times.axes, times.faults), values, result)
    return result
