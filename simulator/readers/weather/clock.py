"""The moment that each record stands for, checked against the sun."""

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.readers.table.notes import Notes, choices_of
from simulator.readers.table.time.daylight_saving import fitting_clocks
from simulator.readers.table.time.zones import localise, standard_time
from simulator.readers.weather.clock_fit import ClockFit, fit_clock, wrapped
from simulator.readers.weather.reading import Reading
from simulator.readers.weather.year import fixed_zone
from simulator.scenario.schema.weather import Site

STEPS_TO_MIDDLE = {"start": 0.5, "middle": 0.0, "end": -0.5}
_SUMMER_ZONES: tuple[dict[float, str], ...] = (
    {
        **{-9: "America/Anchorage", -8: "America/Los_Angeles", -7: "America/Denver"},
        **{-6: "America/Chicago", -5: "America/New_York", -4: "America/Halifax"},
        **{0: "Europe/London", 1: "Europe/Berlin", 2: "Europe/Athens"},
    },
    {
        -4: "America/Santiago",
        9.5: "Australia/Adelaide",
        10: "Australia/Sydney",
        12: "Pacific/Auckland",
    },
)


def settle_clock(
    reading: Reading, step_h: float, place: Site | None, local_h: float, notes: Notes
) -> tuple[pd.DatetimeIndex, float]:
    """Each record's moment, at one fixed offset from UTC, and the hours that it is still off by.

    What the format leaves open is taken from the sun. What it states is kept, with a warning.
    """
    stamps = pd.DatetimeIndex(reading.frame["time"])
    zone_is_open = stamps.tz is None
    if zone_is_open:
        stamps = _on_standard_time(stamps, reading, notes)
    zone_h = local_h if zone_is_open else standard_hours(stamps)
    stamps = (stamps.tz_localize if zone_is_open else stamps.tz_convert)(fixed_zone(zone_h))
    stated_h = STEPS_TO_MIDDLE[reading.stamps or "middle"] * step_h + (reading.delay_h or 0)
    moments = stamps + _duration(stated_h)
    if place is None:
        notes.warn(
            "With no place, the clock cannot be checked against the sun. "
            f"Local standard time is taken to be {zone_name(local_h)}.",
            "Add `site:`; it matters where prices or load vary by the hour.",
        )
        return moments, 0.0
    fit = fit_clock(reading.frame, moments, place)
    if fit.summer_time:
        seen = (
            "Daylight comes an hour later in summer than in winter, as on a clock with summer time."
        )
        remedy = f"If it has that, name its zone, as in `time_zone: {_summer_zone(place, zone_h)}`"
        zones = choices_of("time_zone", (_summer_zone(place, zone_h), zone_name(zone_h)))
        if zone_is_open:
            raise notes.refusal(
                f"{seen} But the stamps name no zone, and do not show when it changes.",
                f"{remedy} under `weather:`. If not, set `time_zone: {zone_name(zone_h)}`.",
                choices=zones,
            )
        notes.warn(
            f"{seen} The stamps are used as they stand.",
            f"{remedy} under `weather:`.",
            choices=zones[:1],
        )
    zone_shift_h, shift_h = _explain(fit, reading, zone_is_open, step_h, zone_h)
    if zone_shift_h and not fit.summer_time:
        zone = zone_name(_ordinary(zone_h - zone_shift_h))
        notes.warn(
            f"The stamps have no zone. Daylight fits {zone} and not the site's "
            f"{zone_name(zone_h)}, so they are read as that.",
            f"Confirm it with `time_zone: {zone}` under `weather:`, or check "
            "`site.longitude_deg` (east is positive) and `site.utc_offset_hours`.",
            choices=choices_of("time_zone", (zone, zone_name(zone_h))),
        )
    left_h = wrapped(fit.shift_h - zone_shift_h - shift_h)
    if abs(left_h) > fit.tolerance_h and not fit.summer_time:
        evidence = "GHI = DHI + DNI·cos(zenith) closes" if fit.by_closure else "Daylight fits"
        notes.warn(
            f"The clock seems wrong: {evidence} best {_span(left_h)} "
            f"{'later' if left_h > 0 else 'earlier'} than the file says. It is used as it stands.",
            f"If so, set {_options(zone_h, stated_h + fit.shift_h, step_h)} under `weather:`. "
            "Check also the longitude (east is positive).",
        )
    if reading.stamps is None or reading.delay_h is None:
        notes.tell(f"The sun is taken {_relative(stated_h + shift_h)} each stamp.")
    return moments + _duration(zone_shift_h + shift_h), left_h


def _on_standard_time(stamps: pd.DatetimeIndex, reading: Reading, notes: Notes) -> pd.DatetimeIndex:
    """Stamps without a zone, put back by any summer time that their own hours show."""
    valued = reading.frame.drop(columns="time").notna().any(axis=1).to_numpy()
    wall_s = stamps[valued].round("min").as_unit("s").asi8
    clocks = fitting_clocks(wall_s, may_end=reading.stamps in (None, "end"))
    if not clocks:
        return stamps
    trial, lines = Notes(notes.file), reading.frame.index.to_numpy()
    try:
        local = localise(stamps, clocks[0].zone, clocks[0].ending, valued, lines, trial)
    except InputError:  # there are values in an hour that this clock skips
        return stamps
    # Among many gaps, one may fall on the night of the change by chance. A repeated hour does not.
    steps_s = np.diff(np.unique(wall_s))
    has_few_gaps = (steps_s >= np.median(steps_s) + 3600).sum() <= 3 * stamps.year.nunique()
    if not has_few_gaps and local[valued].nunique() <= stamps[valued].nunique():
        return stamps
    notes.warnings += trial.warnings
    notes.tell("The clock follows summer time, and is put back to standard time.")
    standard = local.tz_convert(fixed_zone(standard_hours(local))).tz_localize(None)
    return standard.where(standard.notna(), stamps)  # the empty row of the hour that is skipped


def _summer_zone(place: Site, zone_h: float) -> str:
    """The commonest zone with summer time that is near to this offset, in this hemisphere."""
    zones = _SUMMER_ZONES[place.latitude_deg < 0]
    return zones[min(zones, key=lambda hours: abs(hours - zone_h))]


def standard_hours(stamps: pd.DatetimeIndex) -> float:
    """The hours from UTC of zone-aware stamps, outside summer time."""
    return standard_time(stamps.tz, stamps[0].year).utcoffset(None).total_seconds() / 3600


def zone_name(hours: float) -> str:
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"UTC{'-' if hours < 0 else '+'}{whole}" + (f":{minutes:02}" if minutes else "")


def _explain(
    fit: ClockFit, reading: Reading, zone_is_open: bool, step_h: float, zone_h: float
) -> tuple[float, float]:
    """The parts of the fitted shift that an unstated zone and an unstated moment account for."""
    if reading.delay_h is None:
        return 0.0, fit.shift_h if abs(fit.shift_h) <= 1.25 else 0.0
    # Dawn and dusk alone cannot tell the start of a few minutes from their end.
    can_tell = reading.stamps is None and (fit.by_closure or step_h >= 0.25)
    within = [0.0, step_h / 2, -step_h / 2] if can_tell else [0.0]
    # The likeliest zones come first: the site's own, UTC, and then any other.
    others = sorted(
        np.arange(-12, 12.5, 0.5) + zone_h % 0.5, key=lambda h: ((h - zone_h) % 1, abs(h))
    )
    zones = [0.0, zone_h, *others] if zone_is_open else [0.0]
    for zone_shift_h in zones:
        left_h = wrapped(fit.shift_h - zone_shift_h)
        nearest_h = min(within, key=lambda hours: abs(left_h - hours))
        if abs(left_h - nearest_h) <= (0.075 if fit.by_closure else fit.tolerance_h):
            return float(zone_shift_h), nearest_h
        if fit.by_closure and abs(left_h) <= max(within) + fit.tolerance_h:
            return float(zone_shift_h), left_h if can_tell else 0.0
    return 0.0, min(within, key=lambda hours: abs(fit.shift_h - hours))


def _options(zone_h: float, stamp_to_moment_h: float, step_h: float) -> str:
    """The options that put the moments where the sun wants them, in the likeliest zone."""
    choices: list[tuple[tuple[float, ...], float, str]] = []
    for stamps in ("end", "start", "middle"):
        hours = zone_h + STEPS_TO_MIDDLE[stamps] * step_h - stamp_to_moment_h
        is_own, is_utc = (abs(wrapped(hours - known)) < 0.15 for known in (zone_h, 0))
        oddness = (not is_own, not is_utc, round(abs(hours - round(hours)), 1), len(choices))
        choices.append((oddness, round(hours * 4) / 4, stamps))
    _, hours, stamps = min(choices)
    return f"`time_zone: {zone_name(_ordinary(hours))}` and `stamps: {stamps}`"


def _ordinary(zone_h: float) -> float:
    return zone_h if -12 <= zone_h <= 14 else wrapped(zone_h)


def _relative(hours: float) -> str:
    if not round(hours * 60):
        return "at"
    return f"{_span(hours)} {'after' if hours > 0 else 'before'}"


def _span(hours: float) -> str:
    return f"{abs(hours) * 60:.0f} minutes" if abs(hours) < 1.5 else f"{abs(hours):.1f} hours"


def _duration(hours: float) -> pd.Timedelta:
    return pd.Timedelta(seconds=round(hours * 3600))
