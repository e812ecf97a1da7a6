"""Modules, inverters, their wiring and mounting, and the loss chain."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from simulator.scenario.base import (
    Block,
    Count,
    NonNegative,
    Number,
    Percent,
    Positive,
    PositiveCount,
    SharePct,
    Text,
)

LossPct = Annotated[Percent, Field(ge=0, lt=100)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
CellType = Literal["al_bsf", "perc", "topcon", "heterojunction", "back_contact"]

DEFAULT_BIFACIALITY_PCT = 70
DEFAULT_IAM_B0 = 0.05
DEFAULT_INVERTER_EFFICIENCY_PCT = 96
DEFAULT_MISMATCH_PCT = 1
NAMEPLATE_TOLERANCE = 0.03
SILICON_CELL_VOC_V = (0.53, 0.79)
LOWEST_SLICED_CELL_VOC_V = 0.6


def parallel_cell_strings(voc_v: float, cells: int) -> int | None:
    """How many strings of silicon cells share a module: 1, 2 if half-cut, more if shingled.

    None if no equal split of the cells gives this open-circuit voltage.
    """
    low, high = SILICON_CELL_VOC_V
    fits = (n for n in range(1, 13) if cells % n == 0 and low <= voc_v * n / cells <= high)

    def unlikeliness(strings: int) -> tuple[bool, float]:
        cell_v = voc_v * strings / cells
        # Only old cells are that weak, and they were not cut in three or more.
        return strings > 2 and cell_v < LOWEST_SLICED_CELL_VOC_V, abs(cell_v - (low + high) / 2)

    return min(fits, key=unlikeliness, default=None)


class Datasheet(Block):
    """A module by its datasheet values at STC."""

    name: Text = "Datasheet module"
    """Shown in reports."""
    power_w: Positive | None = None
    """Nameplate power. By default `vmp_v` × `imp_a`."""
    vmp_v: Positive
    """Voltage at maximum power."""
    imp_a: Positive
    """Current at maximum power."""
    voc_v: Positive
    """Open-circuit voltage."""
    isc_a: Positive
    """Short-circuit current."""
    cells: PositiveCount
    """Cells as the datasheet counts them: 60, 72, or 144 half-cells."""
    isc_pct_per_k: Annotated[Percent, Field(ge=-0.1, le=0.3)] = 0.05
    """Temperature coefficient of short-circuit current."""
    voc_pct_per_k: Annotated[Percent, Field(ge=-1, lt=0)] = -0.31
    """Temperature coefficient of open-circuit voltage."""
    power_pct_per_k: Annotated[Percent, Field(ge=-1, lt=0)] | None = None
    """Temperature coefficient of power. By default it follows from the other values."""
    area_m2: Positive | None = None
    """Outer area, for efficiencies."""
    thin_film: bool = False
    """Thin-film modules have no cell substrings, and need the additive model."""

    @model_validator(mode="after")
    def _values_agree(self) -> Self:
        from_stc = "Take the values from one column of the datasheet's STC table."
        for at_mpp, limit in (("vmp_v", "voc_v"), ("imp_a", "isc_a")):
            value, highest = getattr(self, at_mpp), getattr(self, limit)
            if not highest / 2 < value < highest:
                raise ValueError(
                    f"{at_mpp} ({value:g}) must be below {limit} ({highest:g}) and above half of "
                    f"it. {from_stc}"
                )
        power_w = self.vmp_v * self.imp_a
        if self.power_w and abs(power_w / self.power_w - 1) > NAMEPLATE_TOLERANCE:
            raise ValueError(
                f"power_w is {self.power_w:g}, but vmp_v × imp_a is {power_w:.1f}. {from_stc}"
            )
        if not self.thin_film and parallel_cell_strings(self.voc_v, self.cells) is None:
            raise ValueError(
                f"{self.cells} silicon cells cannot give {self.voc_v:g} V: one gives about 0.6 to "
                "0.75 V. Check cells and voc_v, or set thin_film: true."
            )
        if self.area_m2 and not 0.02 < power_w / (1000 * self.area_m2) < 0.35:
            raise ValueError(
                f"{power_w:.0f} W from {self.area_m2:g} m² is an efficiency of "
                f"{power_w / (10 * self.area_m2):.2g} %. Give one module's area in m²."
            )
        return self


class InverterSpec(Block):
    """One inverter by its datasheet values."""

    ac_kw: Positive
    """Output limit."""
    efficiency_pct: Annotated[Percent, Field(ge=50, le=100)] = DEFAULT_INVERTER_EFFICIENCY_PCT
    """Nominal efficiency of the PVWatts part-load curve."""
    mppt_min_v: NonNegative | None = None
    """Lower end of the MPPT window."""
    mppt_max_v: Positive | None = None
    """Upper end of the MPPT window."""
    max_dc_v: Positive | None = None
    """Highest voltage allowed, for the sizing check. By default `mppt_max_v`."""
    max_current_a: Positive | None = None
    """Current limit of one MPPT input."""

    @model_validator(mode="after")
    def _voltages_rise(self) -> Self:
        low, high, limit = self.mppt_min_v or 0, self.mppt_max_v, self.max_dc_v
        for name, value in (("mppt_max_v", high), ("max_dc_v", limit)):
            if value is not None and low >= value:
                raise ValueError(
                    f"mppt_min_v ({low:g}) is not below {name} ({value:g}). "
                    "Check both against the inverter's datasheet."
                )
        if high and limit and high > limit:
            raise ValueError(
                f"mppt_max_v ({high:g}) is above max_dc_v ({limit:g}). "
                "Check both against the inverter's datasheet."
            )
        return self


class Tracker(Block):
    """A horizontal single-axis tracker."""

    axis_azimuth_deg: Annotated[Number, Field(ge=0, le=360)] = 180
    """Direction of the axis."""
    max_angle_deg: Annotated[Number, Field(gt=0, le=90)] = 60
    """Rotation limit."""
    backtrack: bool = True
    """Turn back at low sun so that rows do not shade each other."""


class Bifacial(Block):
    """Rear-side gain of rows on level ground."""

    bifaciality_pct: SharePct | None = None
    """Rear efficiency over front. By default the PAN file's, or else 70."""
    height_m: Annotated[Positive, Field(le=20)] = 1.5
    """Height of the row's centre above the ground."""
    pitch_m: Annotated[Number, Field(ge=0.5, le=100)] = 5
    """Distance between rows."""


class Losses(Block):
    """The usual loss chain."""

    soiling_pct: LossPct = 0
    """Irradiance lost to soiling and snow."""
    shading_pct: LossPct = 0
    """Irradiance lost to shade."""
    iam_b0: Annotated[Number, Field(ge=0, le=0.5)] | None = None
    """ASHRAE incidence-angle coefficient. By default the PAN file's glass, or else 0.05."""
    quality_pct: Annotated[Percent, Field(ge=-10, lt=100)] = 0.8
    """Shortfall from the nameplate. Negative for a plus tolerance."""
    lid_pct: LossPct = 1.5
    """Light-induced degradation, from year 1."""
    mismatch_pct: LossPct | None = None
    """Mismatch among healthy modules. By default 1, or 0 with `module_electronics`."""
    ohmic_pct: LossPct = 1.5
    """DC wiring loss at STC. It falls with the current."""
    ac_pct: LossPct = 0
    """AC wiring and transformer loss."""
    unavailability_pct: LossPct = 0
    """Energy lost to outages of the plant or the grid."""


class Thermal(Block):
    """PVsyst's cell temperature model, U = Uc + Uv × wind."""

    u_c_w_m2k: Annotated[Number, Field(ge=8)] = 29
    """Constant heat loss: 29 for open racks, 20 near a roof, 15 built in."""
    u_v_w_s_m3k: NonNegative = 0
    """Heat loss per m/s of wind."""


class Array(Block):
    """Identical inverters, each with identical strings that face one way."""

    name: Text | None = None
    """Lets a defect name this array."""
    module: Text | Datasheet
    """A CEC name, a .PAN file, or datasheet values."""
    half_cut: bool | None = None
    """Two parallel halves under each diode. By default taken from the module's data."""
    bypass_diodes: Count | None = None
    """Bypass diodes in a module. By default the PAN file's, or else 3."""
    cell_type: CellType | None = None
    """The kind of silicon cell. By default what the module's name or PAN file tells, if any."""
    multi_wire: bool | None = None
    """Cells joined by many round wires, not by a few flat ribbons. By default true if half-cut."""
    tilt_deg: Annotated[Number, Field(ge=0, le=90)] = 30
    """Tilt from horizontal. Not used with a tracker."""
    azimuth_deg: Annotated[Number, Field(ge=0, le=360)] | None = None
    """90 is east and 180 south. By default the array faces the equator."""
    tracker: Tracker | None = None
    """Single-axis tracking; `{}` takes the defaults."""
    bifacial: Bifacial | None = None
    """Rear-side gain; `{}` takes the defaults."""
    ground_coverage_ratio: Annotated[Number, Field(gt=0, lt=1)] = 0.35
    """Row width over row pitch. Fixed monofacial rows shade each other only if it is given."""
    albedo: Fraction = 0.2
    """Ground reflectance."""
    sky_model: Literal["perez", "haydavies", "isotropic"] = "perez"
    """How diffuse irradiance is carried to the tilted plane."""
    modules_per_string: Annotated[PositiveCount, Field(le=200)]
    """Modules in series."""
    strings_per_mppt: Annotated[PositiveCount, Field(le=5000)] = 1
    """Strings in parallel on one MPPT input."""
    mppts_per_inverter: Annotated[PositiveCount, Field(le=200)] = 1
    """MPPT inputs in use on each inverter."""
    inverters: PositiveCount = 1
    """How many such inverters."""
    strings_per_combiner: PositiveCount | None = None
    """Strings in one combiner box, within an inverter. By default those of one MPPT input."""
    strings_per_tracker: PositiveCount = 1
    """Neighbouring strings that one tracker turns."""
    inverter: Text | InverterSpec | None = None
    """A CEC name, an .OND file, or values. By default 96 % efficient, with no limits."""
    module_electronics: Literal["none", "optimisers", "microinverters"] = "none"
    """Tracks each module alone. With microinverters, `inverter` describes one of them."""
    optimiser_efficiency_pct: Annotated[Percent, Field(ge=50, le=100)] = 99
    """Used with `module_electronics: optimisers`."""
    string_fuse_a: Positive = 20
    """A string that is back-fed beyond this at STC is open from then on."""
    breakdown_voltage_v: Annotated[Number, Field(ge=-100, le=-1)] | None = None
    """Reverse breakdown voltage of a cell. By default -15. With `cell_type`, or a PAN file's under
    `catalogue: field`: -20 for PERC, -25 for TOPCon and heterojunction, -5 for back contact.
    A back-contact module known by its name has -5, or -3 from SunPower's X-series on."""
    bypass_drop_v: Annotated[Positive, Field(le=2)] = 0.5
    """Forward drop of a conducting bypass diode."""
    losses: Losses = Losses()
    """The loss chain."""
    thermal: Thermal = Thermal()
    """Cell temperature."""

    @model_serializer(mode="wrap")
    def _without_idle_coverage(self, serialize: SerializerFunctionWrapHandler) -> Any:
        # Written out and read again, the default would count as given.
        values = serialize(self)
        if not self.stands_in_rows:
            values.pop("ground_coverage_ratio", None)
        return values

    @property
    def stands_in_rows(self) -> bool:
        """Whether neighbouring rows take some of its irradiance."""
        given = "ground_coverage_ratio" in self.model_fields_set
        return bool(given or self.tracker or self.bifacial)

    @property
    def strings(self) -> int:
        return self.strings_per_mppt * self.mppts_per_inverter * self.inverters

    @property
    def modules(self) -> int:
        return self.strings * self.modules_per_string

    @property
    def n_inverters(self) -> int:
        """Inverters, or microinverters."""
        return self.modules if self.module_electronics == "microinverters" else self.inverters

    @property
    def modules_per_inverter(self) -> int:
        return self.modules // self.n_inverters

    @property
    def combiner_strings(self) -> int:
        return self.strings_per_combiner or self.strings_per_mppt

    @property
    def combiners(self) -> int:
        """An inverter's last one may have fewer strings."""
        return self.inverters * -(-self.strings // self.inverters // self.combiner_strings)

    @property
    def trackers(self) -> int:
        return -(-self.strings // self.strings_per_tracker) if self.tracker else 0

    def parts(self, part: str) -> int:
        """How many modules, strings, trackers, combiners or inverters it has."""
        return self.n_inverters if part == "inverter" else int(getattr(self, f"{part}s"))

    @property
    def modules_in_series(self) -> int:
        """On one MPPT input."""
        return 1 if self.module_electronics == "microinverters" else self.modules_per_string

    @property
    def strings_in_parallel(self) -> int:
        """On one MPPT input."""
        return 1 if self.module_electronics == "microinverters" else self.strings_per_mppt
