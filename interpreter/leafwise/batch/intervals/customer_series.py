"""Many customers' series as one, with a leading axis for the customer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from leafwise.batch.customers.table import whose
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.values.exact import Exact, concatenate
from leafwise.values.fields import EVERYWHERE
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Grid
from leafwise.values.series import Fault, Label, Sample, Series

_Owners = dict[int, tuple[Fault, int]]
"""For a customer's position in the crowd, their fault and their position in its group."""


@dataclass(frozen=True, eq=False)
class Group:
    """Customers whose series have the same faults."""

    positions: Array
    sample: Callable[[Grid], Sample]
    """The faults have no axis for the customer, and the numbers need have none if there is only one."""
    labels: tuple[Label, ...] | None = None

    @staticmethod
    def of_one(position: int, read: Callable[[], Series]) -> "Group":
        try:
            series = read()
        except LeafwiseError as problem:
            return Group.without(position, _broken(problem))
        return Group(np.array([position]), series.sample, series.labels)

    @staticmethod
    def without(position: int, faults: tuple[Fault, ...]) -> "Group":
        return Group(np.array([position]), lambda _: Sample(Exact.of(0), faults))


@dataclass(frozen=True, eq=False)
class CustomerSeries:
    origin: str
    ids: list[str]
    groups: Sequence[Group]
    labels: tuple[Label, ...] | None

    @staticmethod
    def of(origin: str, ids: list[str], groups: Sequence[Group], has_axis: bool) -> "CustomerSeries":
        labels = {group.labels for group in groups if group.labels} or {(Label(""),)}
        if len(labels) > 1:
            message = f"the customers in {origin} have different locations"
            raise LeafwiseError(error("label-mismatch", message, hint="bill them apart"))
        return CustomerSeries(origin, ids, groups, labels.pop() if has_axis else None)

    def sample(self, grid: Grid) -> Sample:
        samples = [_sampled(group, grid) for group in self.groups]
        rest = (*([len(self.labels)] if self.labels else []), len(grid))
        pairs = zip(self.groups, samples, strict=True)
        findings = tuple(dict.fromkeys(self._named(found, group) for group, each in pairs for found in each.findings))
        if len(samples) == 1:
            numbers = samples[0].numbers.moved(lambda array: array if array.ndim > len(rest) else array[None])
            faults = (replace(each, mask=each.mask[None]) if each.mask.ndim else each for each in samples[0].faults)
            return Sample(numbers, tuple(faults), findings)
        order = np.argsort(np.concatenate([group.positions for group in self.groups]))
        shapes = [(len(group.positions), *rest) for group in self.groups]
        numbers = concatenate([sample.numbers for sample in samples], shapes, 0).moved(lambda array: array[order])

        # Each customer's first fault of a kind shares a mask with everyone else's, and so does the second.
        slots: dict[tuple[int, Any], tuple[Mask, _Owners]] = {}
        for group, sample in zip(self.groups, samples, strict=True):
            for rank, fault in enumerate(sample.faults):
                if (rank, fault.kind) not in slots:
                    slots[rank, fault.kind] = np.zeros((len(order), *rest), dtype=bool), {}
                mask, own = slots[rank, fault.kind]
                mask[group.positions] = fault.mask
                own |= {position: (fault, member) for member, position in enumerate(group.positions.tolist())}
        faults = (Fault(kind, mask, partial(_explain, own)) for (_, kind), (mask, own) in slots.items())
        return Sample(numbers, tuple(faults), findings)

    def _named(self, found: Diagnostic, group: Group) -> Diagnostic:
        """What is assumed is assumed of the file, but anything else is said of someone's readings."""
        if found.code.startswith("assumed"):
            return found
        return replace(found, message=f"{whose(self.ids[at] for at in group.positions)}: {found.message}")


def _sampled(group: Group, grid: Grid) -> Sample:
    """One bill counts a repeated row once, and warns. Among many customers, that warning could go unread."""
    try:
        sample = group.sample(grid)
    except LeafwiseError as problem:
        return Sample(Exact.of(0), _broken(problem))
    if not (repeats := [found for found in sample.findings if found.code == "duplicate-data"]):
        return sample
    refused = error(
        "duplicate-data", repeats[0].message, repeats[0].span, "a batch takes each reading once: remove the repeats"
    )
    findings = tuple(found for found in sample.findings if found not in repeats)
    return Sample(sample.numbers, (*sample.faults, *_broken(LeafwiseError(refused))), findings)


def _broken(problem: LeafwiseError) -> tuple[Fault, ...]:
    return tuple(Fault("invalid", EVERYWHERE, partial(_constant, found)) for found in problem.diagnostics)


def _constant(found: Diagnostic, customer: int) -> Diagnostic:
    return found


def _explain(own: _Owners, customer: int) -> Diagnostic:
    fault, member = own[customer]
    return fault.explain(member)
