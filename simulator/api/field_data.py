"""The JSON of `degradation` and `iv`. Keys are spelled out here because they can never change."""

from typing import Any

from simulator.api.output import sentences
from simulator.field.bootstrap import Rate
from simulator.field.degradation import Degradation
from simulator.field.grimstad import Grimstad
from simulator.field.iv import IvSurvey
from simulator.field.suns_vmp.attribution import SunsVmp, likely_defects
from simulator.field.vestby import Minimisation

Data = dict[str, Any]


def degradation_data(result: Degradation) -> Data:
    yearly = _rate(result.rate) | {
        "standard_error_pct_per_year": result.rate.standard_error_pct_per_year,
        "pairs": len(result.year_on_year.pairs),
    }
    optional = {
        "vestby": result.vestby and _vestby(result.vestby),
        "grimstad": result.grimstad and _grimstad(result.grimstad),
        "suns_vmp": result.suns_vmp and _suns_vmp(result.suns_vmp),
    }
    return {
        "file": result.file,
        **_ageing(result.ageing.rate),
        "soiling_loss_pct": result.ageing.soiling_loss_pct,
        "total_loss_pct": result.total_loss and result.total_loss.rate_pct_per_year,
        "total_loss_range_pct": result.total_loss and result.total_loss.interval_pct_per_year,
        "route": result.route.name,
        "parts": parts_data(result),
        "reliable": result.is_reliable,
        "confidence_pct": result.rate.confidence_pct,
        "range_pct_per_year": result.range_pct_per_year,
        "methods": {"year_on_year": yearly, "least_squares": _rate(result.least_squares)}
        | {name: data for name, data in optional.items() if data},
        "methods_left_out": result.left_out,
        "filter_spread_pct_per_year": result.filter_spread_pct_per_year,
        "filter_choices": [
            {"name": choice.name, "readings": choice.readings} | _rate(choice.rate)
            for choice in result.choices
        ],
        "steps": [
            {
                "date": step.date.date(),
                "last_day_before": step.last_day_before.date(),
                "loss_pct": step.loss_pct,
                "likely_cause": step.likely_cause,
                "lasting": step.is_lasting,
            }
            for step in result.steps
        ],
        "cleanings": [
            {"date": cleaning.date.date(), "recovered_pct": -cleaning.loss_pct}
            for cleaning in result.ageing.cleanings
        ],
        "passing_faults": [
            {"start": spell.start.date(), "end": spell.end.date(), "loss_pct": spell.loss_pct}
            for spell in result.ageing.spells
        ],
        "between_steps": result.between_steps and _rate(result.between_steps),
        "rows": result.rows,
        "filters": [
            {"name": f.name, "rule": f.rule, "removed": f.removed, "remaining": f.remaining}
            for f in result.removals
        ],
        "clock_changes": [
            {"date": change.date.date(), "shift_hours": change.shift_hours}
            for change in result.clock_changes
        ],
        "sensor_drift": result.drift
        and _rate(result.drift.rate) | {"corrected": result.drift_corrected},
        "power_pct_per_k": result.coefficients and result.coefficients.power_pct_per_k,
        "understood": result.understood,
        "warnings": sentences(result.warnings),
        "daily_is_relative": result.daily_is_relative,
        "daily": [
            {"date": day.date(), "performance_pct": value} for day, value in result.daily.items()
        ],
    }


def parts_data(result: Degradation) -> dict[str, Data]:
    return {
        part.name: _ageing(part.ageing)
        | {
            "excess_pct_per_year": part.excess and part.excess.rate_pct_per_year,
            "excess_interval_pct_per_year": part.excess and part.excess.interval_pct_per_year,
            "loses_faster": part.loses_faster,
            "behind_pct": part.behind_pct,
            "loss_kwh_per_year": part.loss_kwh_per_year,
            "loss_per_year": part.loss_kwh_per_year
            and part.loss_kwh_per_year * result.price_per_kwh,
        }
        for part in result.parts
    }


def _ageing(rate: Rate | None) -> Data:
    return {
        "ageing_pct_per_year": rate and rate.rate_pct_per_year,
        "ageing_interval_pct_per_year": rate and rate.interval_pct_per_year,
    }


def iv_data(survey: IvSurvey) -> Data:
    means = (
        *("drop_pct", "power_performance_factor_pct", "isc_rate_pct_per_year"),
        *("voc_rate_pct_per_year", "fill_factor_rate_pct_per_year"),
    )
    return {
        "file": survey.file,
        "rated_power_w": survey.rating.power_w,
        "age_years": survey.options.age_years,
        "mean_rate_pct_per_year": survey.mean_rate_pct_per_year,
        "interval_pct_per_year": survey.rate and survey.rate.interval_pct_per_year,
        **{f"mean_{column}": survey.mean(column) for column in means},
        "hot_spots": survey.hot_spots,
        "defective_modules": survey.defective_modules,
        "temperature_correlation": survey.temperature_correlation,
        "warranted_pct": survey.warranted_pct,
        "modules_below_warranty": survey.modules_below_warranty,
        "acceptable_rate_pct_per_year": survey.options.acceptable_rate_pct_per_year,
        "tolerance": [
            {
                "offset_pct": case.offset_pct,
                "rated_power_w": case.rated_power_w,
                "mean_rate_pct_per_year": case.mean_rate_pct_per_year,
                "over_acceptable_rate": case.over_acceptable_rate,
                "rates_pct_per_year": case.rates_pct_per_year,
            }
            for case in survey.tolerance
        ],
        "modules": survey.modules,
        "understood": survey.understood,
        "warnings": sentences(survey.warnings),
    }


def _rate(rate: Rate) -> Data:
    return {
        "rate_pct_per_year": rate.rate_pct_per_year,
        "interval_pct_per_year": rate.interval_pct_per_year,
    }


def _vestby(minimisation: Minimisation) -> Data:
    best = minimisation.best
    return _rate(best.rate) | {"ratio": best.ratio, "kept_pct": best.kept_pct}


def _grimstad(result: Grimstad) -> Data:
    near = result.near_stc
    return {
        "rate_pct_per_year": result.rates_pct_per_year["power"],
        "parameters": {
            name: {"rate_pct_per_year": rate, "year_on_year": _rate(result.year_on_year[name])}
            for name, rate in result.rates_pct_per_year.items()
        },
        "near_stc": near
        and {
            "rate_pct_per_year": near.rate_pct_per_year,
            "significant": near.is_significant,
            "years": near.years,
        },
        "spectral_factor": result.spectral_factor.reindex(range(1, 13)).tolist(),
        "removed_by_angle": result.removed_by_angle,
    }


def _suns_vmp(result: SunsVmp) -> Data:
    return _rate(result.total) | {
        "causes": {
            cause: _rate(rate) | {"share_pct": result.share_pct(cause)}
            for cause, rate in result.wear.causes.items()
        },
        "current_rate_pct_per_year": result.measured.current_pct_per_year,
        "voltage_rate_pct_per_year": result.measured.voltage_pct_per_year,
        "separable": result.is_separable,
        "likely_causes": result.likely_causes,
        "likely_defects": [name for c in result.likely_causes for name in likely_defects(c)],
        "verdict": result.verdict,
        "window_spread_pct_per_year": result.window_spread_pct_per_year,
        "windows": [
            {
                "days": window.window_days,
                "fitted": window.fitted,
                "rejected": window.rejected,
                "rate_pct_per_year": window.total_pct_per_year,
                "rates_pct_per_year": window.rates_pct_per_year,
            }
            for window in result.by_window
        ],
    }
