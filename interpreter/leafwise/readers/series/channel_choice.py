"""Which of the channels that a file offers an input takes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed, note, quoted, suggestion, warning
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.column_headings import (
    ASIDE_WORDS,
    COMPONENT_WORDS,
    DELIVERED_WORDS,
    NOT_USAGE_WORDS,
    PRICE_WORDS,
    RECEIVED_WORDS,
    USAGE_WORDS,
    exact_unit,
    folded,
    words,
)
from leafwise.readers.readings import WHOLE_METER, Channel, DataSource, is_convertible, without_parts
from leafwise.values.series import Label, SeriesSpec
from leafwise.values.units import ENERGY, POWER, PURE, Unit

_PEAKS = frozenset({"peak", "max", "maximum", "min", "minimum"})
_USE_WORDS = (USAGE_WORDS | DELIVERED_WORDS | {"kwh", "mwh", "kw", "demand"}) - {"value", "quantity", "net"}
_STEP_WORDS = frozenset({"h", "q", "i", "d", "hourly", "daily", "interval", "total"})
_BARE_DEMAND = _PEAKS | {"w", "kw", "mw", "demand", "avg", "average", "mean", "power", "interval", "delivered", "value"}


def named_channels(channels: Sequence[Channel], name: str) -> list[Channel]:
    """The channels of that column, or else with that word in their rows, or else of that direction; all for no name."""
    heading = folded(name)
    matches = [channel for channel in channels if heading in ("", folded(channel.column))]
    matches = matches or [channel for channel in channels if heading in map(folded, channel.tags)]
    matches = matches or [channel for channel in channels if heading == folded(channel.column.partition("(")[0])]
    matches = matches or [channel for channel in channels if channel.label and channel.label.matches(name)]
    return matches or [channel for channel in channels if heading == direction_of(channel)]


def direction_of(channel: Channel) -> str:
    """`delivered` or `received`, if the channel's name says that it is one of them."""
    delivered, received = (words(channel.name) & direction for direction in (DELIVERED_WORDS, RECEIVED_WORDS))
    if bool(delivered) == bool(received) or words(channel.name) & {"net", *ASIDE_WORDS}:
        return ""
    return "delivered" if delivered else "received"


def _net_hint(channels: Sequence[Channel]) -> str:
    has_both = {"delivered", "received"} <= set(map(direction_of, channels))
    return "; for their net, set column: delivered and less: received" if has_both else ""


def in_column(source: DataSource, column: str) -> list[Channel]:
    """Every channel, if no column is named."""
    channels = source.channels
    matches = named_channels(channels, column)
    if not matches:
        message = f"{source.name} has no column of data named {quoted(column)}"
        hint = suggestion(column, (channel.column for channel in channels), "columns of data")
        raise LeafwiseError(error("unknown-column", message, hint=hint))
    return matches


def at_location(source: DataSource, channels: Sequence[Channel], location: str) -> list[Channel]:
    matches = [channel for channel in channels if channel.label and channel.label.matches(location)]
    matches = matches or [
        replace(channel, label=channel.label or Label(tag))
        for channel in channels
        # A table may have a column for each location.
        for tag in (*channel.tags, channel.column, channel.column.partition("(")[0])
        if folded(tag) == folded(location)
    ]
    if not matches:
        known = [channel.label.name for channel in channels if channel.label]
        hint = suggestion(location, known, "locations") if known else "it names none, so leave the key out"
        message = f"{source.name} has no location {quoted(location)}"
        raise LeafwiseError(error("unknown-location", message, hint=hint))
    return list({channel.read: channel for channel in matches}.values())


@dataclass(frozen=True, kw_only=True)
class UnitConflict(SeriesSpec):
    """An input that another revision, or the other side of a comparison, declares in another unit."""

    rival: Unit

    @staticmethod
    def of(spec: SeriesSpec, rival: Unit) -> "UnitConflict":
        return UnitConflict(**{key.name: getattr(spec, key.name) for key in fields(SeriesSpec)}, rival=rival)


def assume_unit(subject: str, spec: SeriesSpec) -> list[Diagnostic]:
    """The warning for numbers that are read in the input's unit for want of their own. Raises if it has two."""
    name, unit = spec.name, spec.unit
    if isinstance(spec, UnitConflict):
        first, second = (declared.text or "no unit" for declared in (spec.rival, unit))
        message = f"{subject} states no unit, and {name} is declared in {first} in one revision and {second} in another"
        hint = f"say what it is in, as in unit: {spec.rival.text or unit}"
        raise LeafwiseError(error("unit-mismatch", message, hint=hint))
    message = f"{subject} states no unit, and is read in {unit}, like {name}"
    return [warning("assumed-unit", message, hint=f"confirm it with unit: {unit}")] if unit.text else []


@dataclass
class ChannelChooser:
    """Chooses for one input, among the channels of one source. What it assumes goes to `findings`."""

    source: DataSource
    settings: BindingKeys
    spec: SeriesSpec
    assumed_unit: Unit | None = None
    """For numbers whose unit is stated nowhere. Without it, they are refused."""
    findings: list[Diagnostic] = field(default_factory=list)

    def channels(self) -> list[Channel]:
        """A channel for each location, each with its unit. There is one in all unless the input has a named axis."""
        channels = in_column(self.source, self.settings.column)
        groups = [at_location(self.source, channels, location) for location in self.settings.locations] or [channels]
        chosen = []
        for group in groups:
            fitting = self._fitting(group)
            if self.spec.axis and not self.settings.locations:
                wholes = {channel.part_of for channel in fitting}
                chosen += [channel for channel in fitting if (channel.label or Label(WHOLE_METER)).name not in wholes]
                continue
            chosen += (fitting := without_parts(fitting))
            if len(names := list(dict.fromkeys(channel.label.name for channel in fitting if channel.label))) > 1:
                message = f"{self.spec.name} is one series, but {self.source.name} has {listed(names, most=16)}"
                hint = f"choose one, as in location: {names[0]}{_net_hint(fitting)}"
                raise LeafwiseError(error("ambiguous-location", message, hint=hint))
        self.findings += filter(None, map(self._other_than_use, chosen))
        return [replace(channel, unit=self._unit(channel)) for channel in chosen]

    def _other_than_use(self, channel: Channel) -> Diagnostic | None:
        """The warning for exports, gas and the like, unless the binding or the input's name asks for them.

        Raises if the file's format says that they are not the electricity used, and the input's name says that it is.
        """
        name, direction = words(self.spec.name), direction_of(channel)
        wants_use = bool(name & _USE_WORDS) and name <= _USE_WORDS | _STEP_WORDS
        asked = words(self.settings.column) | (frozenset() if wants_use else name)
        is_asked_for = asked & words(channel.column) - {"delivered", "usage", "wh"} if channel.holds else False
        if is_asked_for or (direction == "received" and asked & RECEIVED_WORDS):
            return None
        hint = f"if that is meant, set column: {channel.column}"
        if channel.holds:
            message = f"{self.spec.name} is read from {self.source.name}, which holds {channel.holds}"
            if wants_use:
                raise LeafwiseError(error("ambiguous-column", message, hint=hint))
            return warning("assumed-column", message, hint=hint)
        # A heading is less sure, since some utilities say received of what the customer receives.
        is_labelled = any(words(tag) and words(tag) <= RECEIVED_WORDS for tag in channel.tags)
        if not wants_use or self.settings.column or self.settings.locations:
            return None
        subject = f"{self.spec.name} is read from {quoted(channel.name)} of {self.source.name}"
        if direction == "received" or is_labelled:
            return warning("assumed-column", f"{subject}, which may be exports", hint=hint)
        if words(channel.column) & NOT_USAGE_WORDS and words(self.spec.unit.text) & {"kw", "kwh", "mw", "mwh"}:
            return warning("assumed-column", f"{subject}, which may not be the electricity used", hint=hint)
        return None

    def _fitting(self, channels: list[Channel]) -> list[Channel]:
        """The channels of the one column that can be meant."""
        columns = {(channel.column, channel.unit): channel for channel in (*channels, *without_parts(channels))}
        offered = list(columns.values())
        fitting = offered if len(offered) == 1 else self._narrowed(offered)
        measured = [channel for channel in offered if not words(channel.column) & ASIDE_WORDS]
        if not fitting and self.settings.unit and len(measured) == 1:
            fitting = measured
        if not fitting:
            has = listed(f"{quoted(channel.column)} in {channel.unit or 'no stated unit'}" for channel in offered)
            message = f"{self.spec.name} is in {self.spec.unit}, but {self.source.name} has {has}"
            raise LeafwiseError(error("unit-mismatch", message, hint="check that this is the right file"))
        if len(fitting) > 1:
            alike = len({channel.column for channel in fitting}) == 1
            options = listed((quoted(str(channel.unit) if alike else channel.column) for channel in fitting), "or")
            hint = (
                f"choose one, as in unit: {fitting[0].unit}"
                if alike
                else f"choose one, as in column: {fitting[0].column}"
            )
            hint += ", or list the columns that are locations under locations" if self.spec.axis else _net_hint(fitting)
            message = f"{self.spec.name} could be {options} in {self.source.name}"
            raise LeafwiseError(error("ambiguous-column", message, hint=hint))
        chosen = fitting[0]
        rivals = [
            channel
            for channel in offered
            if channel is not chosen and not words(channel.column) & ASIDE_WORDS and not channel.unit
        ]
        rivals += [
            channel
            for channel in offered
            if channel is not chosen and channel.unit and is_convertible(channel.unit, self.spec.unit)
        ]
        if any(not channel.part_of for channel in rivals):
            message = f"{self.spec.name} is read from column {quoted(chosen.column)} of {self.source.name}"
            self.findings.append(note("assumed-column", message, hint="to take another, set column"))
        return [channel for channel in channels if (channel.column, channel.unit) == (chosen.column, chosen.unit)]

    def _narrowed(self, offered: list[Channel]) -> list[Channel]:
        unit = self.spec.unit
        if named := [channel for channel in offered if folded(channel.column) == folded(self.spec.name)]:
            offered = named
        if unit.dimension.accumulates:
            offered = [channel for channel in offered if not {"per", "day"} <= words(channel.column)] or offered
        if in_unit := [channel for channel in offered if self.settings.unit and channel.unit == self.settings.unit]:
            return self._preferred(in_unit)
        stated = [channel for channel in offered if channel.unit and is_convertible(channel.unit, unit)]
        unstated = [channel for channel in offered if not channel.unit and not words(channel.column) & ASIDE_WORDS]
        # A column with no unit is a rival only if its name says that it may be what is wanted.
        likely_words = USAGE_WORDS if unit.dimension in (ENERGY, POWER) else PRICE_WORDS
        likely = [channel for channel in unstated if words(channel.column) & likely_words]
        return self._preferred(stated + likely) or unstated

    def _preferred(self, fitting: list[Channel]) -> list[Channel]:
        fitting = without_parts(fitting)
        fitting = [channel for channel in fitting if not words(channel.column) & COMPONENT_WORDS] or fitting
        # A meter often gives the same energy again as demand.
        alike = [channel for channel in fitting if channel.unit and channel.unit.dimension == self.spec.unit.dimension]
        restated = all(
            channel in alike or (channel.unit and words(channel.column) <= _BARE_DEMAND | USAGE_WORDS - {"load"})
            for channel in fitting
        )
        return alike if alike and restated else fitting

    def _unit(self, channel: Channel) -> Unit:
        name, needed, given = self.spec.name, self.spec.unit, self.settings.unit
        column = f"column {quoted(channel.column)} of {self.source.name}"
        unit = given or channel.unit
        if given and channel.unit and (given.factor != channel.unit.factor or not given.accepts(channel.unit)):
            message = f"{column} is stated to be in {channel.unit}, but is read in {given}, as the unit key says"
            self.findings.append(warning("assumed-unit", message, hint="remove the key, unless the file is wrong"))
        is_namesake = folded(channel.column) == folded(name) and not exact_unit(name)
        if unit is None and (needed.dimension == PURE or is_namesake or self.assumed_unit):
            unit = needed
            self.findings += assume_unit(column, self.spec)
        if unit is None:
            hint = f"say what it is in, as in unit: {needed}"
            raise LeafwiseError(error("ambiguous-unit", f"{column} does not state one known unit", hint=hint))
        if not is_convertible(unit, needed):
            message = f"{name} is in {needed}, but {column} is in {unit}"
            raise LeafwiseError(error("unit-mismatch", message, hint=f"give data in {needed}, or a unit that converts"))
        if unit.dimension == POWER and words(channel.column) & _PEAKS:
            message = f"{column} looks like a peak, but is read as the mean over each interval"
            self.findings.append(warning("assumed-column", message, hint="if there is a column of energy, take that"))
        return unit
