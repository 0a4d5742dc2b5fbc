"""One of a file's series less another, such as delivered less received."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from leafwise.diagnostics import LeafwiseError, error, quoted, suggestion
from leafwise.readers.binding_keys import BindingKeys
from leafwise.readers.readings import Channel, DataSource
from leafwise.readers.series.channel_choice import named_channels
from leafwise.readers.series.resampling import MeasuredSeries
from leafwise.values.periods import Grid
from leafwise.values.series import Sample, Series

Side = tuple[list[DataSource], BindingKeys]


@dataclass(frozen=True, eq=False)
class NetSeries:
    gross: Series
    less: Series
    labels: None = None

    def __post_init__(self) -> None:
        signs = self.less.readings.numbers.signs() if isinstance(self.less, MeasuredSeries) else None
        if signs is not None and (signs < 0).sum() > (signs > 0).sum():
            message = f"the readings in {self.less.origin} are negative, so taking them away would add to the use"
            raise LeafwiseError(error("bad-value", message, hint="give them as positive numbers"))

    @property
    def origin(self) -> str:
        return f"{self.gross.origin}, less {self.less.origin}"

    def sample(self, grid: Grid) -> Sample:
        gross, less = self.gross.sample(grid), self.less.sample(grid)
        findings = tuple(dict.fromkeys((*gross.findings, *less.findings)))
        return Sample(gross.numbers - less.numbers, (*gross.faults, *less.faults), findings)


def sides_of_net(sources: Sequence[DataSource], settings: BindingKeys) -> tuple[Side, Side]:
    """The channels that `less` does not name, and those that it does, each with the keys that choose among them."""
    offered = [channel for source in sources for channel in source.channels]
    taken = named_channels(offered, settings.less)
    if not taken or len(taken) == len(offered):
        message = f"{sources[0].name} has no series {quoted(settings.less)} to take from another"
        hint = suggestion(settings.less, (channel.name for channel in offered), "series")
        raise LeafwiseError(error("unknown-column", message, hint=hint))

    def narrowed(channels: list[Channel]) -> list[DataSource]:
        kept = set(channels)
        parts = (replace(source, channels=tuple(filter(kept.__contains__, source.channels))) for source in sources)
        return [source for source in parts if source.channels]

    # A column or a location chooses on both sides, unless it is what tells them apart.
    gross_keys = replace(settings, less="")
    column = settings.column if named_channels(taken, settings.column) else ""
    locations = tuple(location for location in settings.locations if named_channels(taken, location))
    if not any(channel.label and named_channels([replace(channel, column="")], settings.less) for channel in taken):
        locations = settings.locations
    rest = list(set(offered).difference(taken))
    return (narrowed(rest), gross_keys), (narrowed(taken), replace(gross_keys, column=column, locations=locations))
