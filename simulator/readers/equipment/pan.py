"""PVsyst's module files."""

from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simulator.errors import Problem
from simulator.readers.equipment.panond import Component, read_component
from simulator.readers.equipment.records import CellLayout, ModuleData, PanParameters, Points
from simulator.scenario.schema.arrays import DEFAULT_IAM_B0, NAMEPLATE_TOLERANCE, CellType

SILICON_BAND_GAP_EV = 1.12
THIN_FILM_BAND_GAPS_EV = {"cdte": 1.5, "cis": 1.03, "cigs": 1.03, "amorph": 1.7, "asi": 1.7}
# mtSiMono and mtSiPoly name the wafer, on which any kind of cell may be made.
CELL_TYPES: dict[str, CellType] = {
    "mthit": "heterojunction",
    "mthjt": "heterojunction",
    "mttopcon": "topcon",
}
# Wide, for it only has to catch an NCelS that counts the cells in parallel too.
CREDIBLE_CELL_VOC_V = (0.45, 0.9)
# PVsyst's refractive indices, as its reports print them.
GLASS_INDEX, COATING_INDEX = 1.526, 1.29
IS_COATED = {"fresnelar": True, "fresnelsmooth": False, "fsarcoating": True, "fsnormalglass": False}


class PanGlass(NamedTuple):
    """A profile, ASHRAE's coefficient, or neither."""

    profile: Points = ()
    b0: float | None = None
    warning: Problem | None = None


def read_pan(path: Path) -> ModuleData:
    """Read a module from a text PAN file, as PVsyst has written them since version 6.40."""
    pan = read_component(path, "pvModule")
    nameplate_w = pan.number("PNom", 1, 2000)
    _check_stc_values(pan, nameplate_w)
    electrical = _diode_parameters(pan)
    width, height = pan.optional("Width", 0.05, 10), pan.optional("Height", 0.05, 10)
    bifaciality = pan.optional("BifacialityFactor", 0, 1)
    diodes = pan.optional("NDiode", 1, 1000)
    in_parallel = round(pan.optional("NCelP", 1, 100) or 1)
    glass = _read_glass(pan)
    return ModuleData(
        name=pan.name,
        nameplate_w=nameplate_w,
        area_m2=width * height if width and height else None,
        voc_v=electrical.voc_v,
        listed_cells=electrical.cells_in_series * (in_parallel if _is_silicon(pan) else 1),
        thin_film=not _is_silicon(pan),
        electrical=electrical,
        layout=_layout(pan, electrical, in_parallel),
        cell_type=CELL_TYPES.get(pan.text("Technol").lower()),
        bypass_diodes=round(diodes) if diodes else None,
        bifaciality_pct=100 * bifaciality if bifaciality else None,
        iam_profile=glass.profile,
        iam_b0=glass.b0,
        glass_warning=glass.warning,
        warnings=_recombination_warnings(pan),
    )


def _layout(pan: Component, electrical: PanParameters, in_parallel: int) -> CellLayout | None:
    low, high = CREDIBLE_CELL_VOC_V
    if not low <= electrical.voc_v / electrical.cells_in_series <= high:
        return None
    named = pan.text("SubModuleLayout").lower()
    least = 2 if "twin" in named else 1
    return CellLayout(electrical.cells_in_series, max(in_parallel, least), "shingl" in named)


def _band_gap_ev(pan: Component) -> float:
    technology = pan.text("Technol").lower()
    gaps = (gap for name, gap in THIN_FILM_BAND_GAPS_EV.items() if name in technology)
    return next(gaps, SILICON_BAND_GAP_EV)


def _is_silicon(pan: Component) -> bool:
    return _band_gap_ev(pan) == SILICON_BAND_GAP_EV


def _check_stc_values(pan: Component, nameplate_w: float) -> None:
    for name, standard in (("GRef", 1000), ("TRef", 25)):
        if pan.optional(name, -100, 2000) not in (None, standard):
            raise pan.error(name, f"{name} is {pan.text(name)}; only {standard} (STC) is read.")
    vmp = pan.number("Vmp", 0.1, pan.number("Voc", 0.1, 1000))
    imp = pan.number("Imp", 0.01, pan.number("Isc", 0.01, 100))
    if abs(vmp * imp / nameplate_w - 1) > NAMEPLATE_TOLERANCE:
        raise pan.error("PNom", f"PNom is {nameplate_w:g} W, but Vmp × Imp is {vmp * imp:.1f} W.")


def _diode_parameters(pan: Component) -> PanParameters:
    isc_a, shunt_ohm = pan.number("Isc", 0.01, 100), pan.number("RShunt", 1, 1e7)
    return PanParameters(
        isc_a=isc_a,
        voc_v=pan.number("Voc", 0.1, 1000),
        alpha_sc=pan.number("muISC", -isc_a, 3 * isc_a) / 1000,
        cells_in_series=round(pan.number("NCelS", 1, 1000)),
        series_ohm=pan.number("RSerie", 0, 100),
        shunt_ohm=shunt_ohm,
        dark_shunt_ohm=pan.optional("Rp_0", 1, 1e9) or 4 * shunt_ohm,
        shunt_exponent=pan.optional("Rp_Exp", 0.1, 100) or 5.5,
        band_gap_ev=_band_gap_ev(pan),
        power_pct_per_k=pan.number("muPmpReq", -1, -0.01),
    )


def _recombination_warnings(pan: Component) -> tuple[Problem, ...]:
    if not pan.optional("D2MuTau", 0, 100):
        return ()
    message = (
        "The file's thin-film recombination term (D2MuTau) is not modelled. Power at STC and its "
        "temperature coefficient are the file's, but low-light yield will differ from PVsyst's."
    )
    return (Problem(message, "Pin the first year with `yield_study`."),)


def _read_glass(pan: Component) -> PanGlass:
    """IAMMode decides. Without one, a profile comes before the kind of surface."""
    mode, surface = pan.text("IAMMode").lower(), pan.text("FrontSurface").lower()
    if mode == "ashrae":
        return PanGlass(b0=pan.number("B0_IAM", 0, 1) if pan.text("B0_IAM") else DEFAULT_IAM_B0)
    if mode in IS_COATED:
        return PanGlass(_fresnel(pan, IS_COATED[mode]))
    if mode != "default" and (profile := _profile(pan)):
        return PanGlass(profile)
    if surface in IS_COATED:
        glass, used = PanGlass(_fresnel(pan, IS_COATED[surface])), "its FrontSurface"
    else:
        b0 = pan.optional("B0_IAM", 0, 1)
        glass, used = PanGlass(b0=b0), f"ASHRAE's model with {b0 or DEFAULT_IAM_B0:g}"
    if mode not in ("", "default"):
        return glass._replace(warning=_glass_warning(pan, "IAMMode", used))
    if surface and surface not in IS_COATED:
        return glass._replace(warning=_glass_warning(pan, "FrontSurface", used))
    return glass


def _glass_warning(pan: Component, name: str, used: str) -> Problem:
    return Problem(
        f"The file has no curve for its {name} of {pan.text(name)}, so reflection follows {used}.",
        "Give `losses.iam_b0`, or save the file from PVsyst with a user-defined IAM profile.",
    )


def _fresnel(pan: Component, coated: bool) -> Points:
    from pvlib import iam

    glass = pan.optional("N_Glass", 1.01, 3) or GLASS_INDEX
    coating = (pan.optional("N_ARCoating", 1, 3) or COATING_INDEX) if coated else None
    angles = np.arange(91.0)
    shares = iam.physical(angles, n=glass, K=0, n_ar=coating)
    return tuple(zip(angles.tolist(), shares.tolist(), strict=True))


def _profile(pan: Component) -> Points:
    points = pan.profile("IAMProfile")
    if not points:
        return ()
    rising = all(before[0] < after[0] for before, after in pairwise(points))
    in_range = all(0 <= angle <= 90 and 0 <= share <= 1.1 for angle, share in points)
    if not (rising and in_range and len(points) > 2 and points[0][1] > 0.9):
        message = "IAMProfile is not a curve of rising angles to 90°, with shares from 1 to 0."
        raise pan.error("IAMProfile", message)
    normal = () if points[0][0] == 0 else ((0.0, 1.0),)
    grazing = () if points[-1][0] == 90 else ((90.0, 0.0),)
    return normal + points + grazing
