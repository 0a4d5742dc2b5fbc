"""Zeros for the labels that an input with `unlisted: 0` leaves out."""

import numpy as np

from leafwise.engine.faults import select
from leafwise.values.exact import Exact
from leafwise.values.fields import Axis, Field


def with_zeros(field: Field, given: Axis, full: Axis) -> Field:
    """The field with every label of `full`. A label that only `given` has is kept, to be refused as a slip."""
    positions = {label.name.casefold(): at for at, label in enumerate(given.labels)}
    left_out = [label for label in full.labels if label.name.casefold() not in positions]
    if given.unlabelled or full.unlabelled or not left_out:
        return field
    axis, at = Axis.named(given.name, [*given.labels, *left_out], given.origin), field.axes.index(given)
    picks = np.arange(axis.size)
    axes = tuple(axis if other is given else other for other in field.axes)
    widened = field.moved(lambda array: array.take(np.minimum(picks, array.shape[at] - 1), at), axes)
    return select(Field(picks < given.size, (axis,)), widened, Field(Exact.of(0)))
