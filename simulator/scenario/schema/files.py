"""How a scenario names a table, with the options that settle what the file leaves open."""

from typing import Literal

from pydantic import Field

from simulator.scenario.base import Block, Text


class TableOptions(Block):
    """Needed only where a file is ambiguous; the error message names the option to set."""

    columns: dict[Text, Text] = Field(default_factory=dict)
    """The file's header for each quantity that is not recognised, as `{power: "P total"}`."""
    units: dict[Text, Text] = Field(default_factory=dict)
    """The unit of each quantity whose header gives none, as `{power: kW}`."""
    rows: dict[Text, Text] = Field(default_factory=dict)
    """The rows to read of several zones or meters, as `{Area: NO1}`. A `*` stands for any text."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    encoding: Text | None = None
    """The text encoding, such as `cp1252`."""
    sheet: Text | None = None
    """The sheet of a workbook."""
    time_zone: Text | None = None
    """The zone of stamps that carry none, such as `Europe/Oslo` or `UTC+1`."""
    stamps: Literal["start", "middle", "end"] | None = None
    """Which moment of its interval a stamp names. Instantaneous values are `middle`."""


class TableFile(TableOptions):
    """A file and how to read it."""

    file: Text
    """The path, relative to the scenario file that names it."""
