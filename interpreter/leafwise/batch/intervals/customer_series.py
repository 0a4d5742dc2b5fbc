"""Many customers' series as one, with a leading axis for the customer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from leafwise.batch.customers.table import name_customers
from leafwise.diagnostics import Code, Diagnostic, LeafwiseError, error
from leafwise.engine.faults import fault_of
from leafwise.readers.readings import ReadSeparately
from leafwise.values.exact import Exact, concatenate
from leafwise.values.integers import Array, Mask
from leafwise.values.periods import Grid
from leafwise.values.series import Fault, Label, Sample, Series

_ABOUT_THE_FILE: frozenset[Code] = frozenset({"assumed-column", "assumed-decimal", "assumed-time", "assumed-unit"})

_FaultOwners = dict[int, tuple[Fault, int]]
"""For a customer's position among all, their fault and their position in its group."""


@dataclass(frozen=True, eq=False)
class Group:
    """Customers whose series have the same faults."""

    positions: Array
    sample: Callable[[Grid], Sample]
    """The faults have no axis for the customer, and the numbers need have none if there is only one."""
    labels: tuple[Label, ...] | None = None

    @staticmethod
    def of_one(position: int, read: Callable[[int], Series]) -> "Group":
        try:
            series = read(position)
        except LeafwiseError as problem:
            return Group.failed(position, tuple(map(fault_of, problem.diagnostics)))
        return Group(np.array([position]), series.sample, series.labels)

    @staticmethod
    def failed(position: int, faults: tuple[Fault, ...]) -> "Group":
        return Group(np.array([position]), lambda _: Sample(Exact.of(0), faults))


def read_together(
    positions: list[int], read_several: Callable[[list[int]], Series], read_one: Callable[[int], Series]
) -> list[Group]:
    """One group for as many of these customers as the readers can take at once, and one for each of the rest."""
    members, groups = positions, list[Group]()
    while len(members) > 1 and not groups:
        try:
            sample = partial(_sample_together, read_several(members), members, cache(read_one))
            groups.append(Group(np.array(members), sample))
        except ReadSeparately as request:
            members = np.array(members)[~np.broadcast_to(request.customers, len(members))].tolist()
        except LeafwiseError:
            break
    alone = sorted(set(positions) - set(members)) if groups else positions
    return groups + [Group.of_one(position, read_one) for position in alone]


def _sample_together(series: Series, members: list[int], read_one: Callable[[int], Series], grid: Grid) -> Sample:
    """The faults are everyone's, but each customer's error cites that customer's own rows."""

    def explain(rank: int, member: int) -> Diagnostic:
        return read_one(members[member]).sample(grid).faults[rank].explain(0)

    sample = series.sample(grid)
    faults = (replace(fault, explain=partial(explain, rank)) for rank, fault in enumerate(sample.faults))
    return replace(sample, faults=tuple(faults))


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
        samples = [_sample_strictly(group, grid) for group in self.groups]
        shape = (len(self.labels), len(grid)) if self.labels else (len(grid),)
        pairs = zip(self.groups, samples, strict=True)
        named = (self._with_names(finding, group) for group, sample in pairs for finding in sample.findings)
        findings = tuple(dict.fromkeys(named))
        if len(samples) == 1:
            numbers = samples[0].numbers.moved(lambda array: array if array.ndim > len(shape) else array[None])
            faults = (
                replace(fault, mask=fault.mask[None]) if fault.mask.ndim else fault for fault in samples[0].faults
            )
            return Sample(numbers, tuple(faults), findings)
        order = np.argsort(np.concatenate([group.positions for group in self.groups]))
        shapes = [(len(group.positions), *shape) for group in self.groups]
        numbers = concatenate([sample.numbers for sample in samples], shapes, 0).moved(lambda array: array[order])
        return Sample(numbers, self._joined_faults(samples, shape), findings)

    def _joined_faults(self, samples: list[Sample], shape: tuple[int, ...]) -> tuple[Fault, ...]:
        """Each customer's first fault of a kind shares a mask with everyone else's, and so does the second."""
        faults: dict[tuple[int, str], tuple[Fault, _FaultOwners]] = {}
        for group, sample in zip(self.groups, samples, strict=True):
            for rank, fault in enumerate(sample.faults):
                if (rank, fault.kind) not in faults:
                    owners: _FaultOwners = {}
                    mask: Mask = np.zeros((len(self.ids), *shape), dtype=bool)
                    faults[rank, fault.kind] = Fault(fault.kind, mask, partial(_explain, owners)), owners
                joined, owners = faults[rank, fault.kind]
                joined.mask[group.positions] = fault.mask
                owners |= {position: (fault, member) for member, position in enumerate(group.positions.tolist())}
        return tuple(joined for joined, _ in faults.values())

    def _with_names(self, finding: Diagnostic, group: Group) -> Diagnostic:
        if finding.code in _ABOUT_THE_FILE:
            return finding
        customers = name_customers(self.ids[position] for position in group.positions)
        return replace(finding, message=f"{customers}: {finding.message}")


def _sample_strictly(group: Group, grid: Grid) -> Sample:
    """One bill counts a repeated row once, and warns. Among many customers, that warning could go unread."""
    try:
        sample = group.sample(grid)
    except LeafwiseError as problem:
        return Sample(Exact.of(0), tuple(map(fault_of, problem.diagnostics)))
    repeats = [finding for finding in sample.findings if finding.code == "duplicate-data"]
    if not repeats:
        return sample
    refusal = replace(repeats[0], severity="error", hint="a batch takes each reading once: remove the repeats")
    findings = tuple(finding for finding in sample.findings if finding not in repeats)
    return Sample(sample.numbers, (*sample.faults, fault_of(refusal)), findings)


def _explain(owners: _FaultOwners, customer: int) -> Diagnostic:
    fault, member = owners[customer]
    return fault.explain(member)
