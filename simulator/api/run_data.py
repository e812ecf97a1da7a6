"""The JSON form of a run. Its keys are public: add to them, and never change or remove one."""

from dataclasses import asdict
from typing import Any

from simulator.api.output import scenario_data, sentences
from simulator.maintenance.entries import job_table
from simulator.readers.repeat_surveys.records import SurveyChanges
from simulator.study.result import INDICATORS, LENDERS_FIGURES, AgainstMeasured, CaseResult, Study

_MEANS = ("performance_ratio_pct", "capacity_factor_pct", "poison_factor", "availability_pct")


def study_data(study: Study) -> dict[str, Any]:
    plant, scenario = study.plant, study.inputs.scenario
    return scenario_data(study.inputs, study.model) | {
        "catalogue": scenario.catalogue,
        "ageing_pct_per_year": study.ageing_pct_per_year,
        "plant": {
            "nameplate_kw": plant.nameplate_kw,
            "modules": sum(array.modules for array in scenario.arrays),
            "unscaled_energy_kwh": plant.unscaled_energy_kwh,
            "unscaled_irradiation_kwh_m2": plant.unscaled_irradiation_kwh_m2,
            "months": plant.months,
            "losses": plant.losses,
        },
        "cases": {name: _case_data(case) for name, case in study.cases.items()},
        "measured_rates": study.measured_rates.to_dict("index"),
        "measured": study.measured and _measured_data(study.measured),
        "warnings": sentences(study.warnings),
        "provenance": {
            "versions": study.versions,
            "files": [{"name": f.path.name, "sha256": f.sha256} for f in study.inputs.files],
        },
    }


def case_figures(case: CaseResult) -> dict[str, Any]:
    """A case's single figures: a row of the summary."""
    return {
        "rank": case.rank,
        **{key: getattr(case.appraisal, key) for key in INDICATORS},
        "irr_is_ambiguous": case.appraisal.irr_is_ambiguous,
        "covenant_breach_year": case.appraisal.covenant_breach_year,
        "npv_loss": case.npv_loss,
        "npv_loss_before_recoveries": case.npv_loss_before_recoveries,
        "npv_of_warranty": case.npv_of_warranty,
        "npv_of_insurance": case.npv_of_insurance,
        "additive_npv_loss": case.additive_npv_loss,
        "npv_gain": case.gain and case.gain.npv,
        **{key: case.mean(key) for key in _MEANS},
        "lifetime_energy_kwh": case.lifetime_energy_kwh,
        "lifetime_loss_kwh": case.lifetime_loss_kwh,
        "lifetime_loss_pct": case.lifetime_loss_pct,
        "equivalent_rate_pct_per_year": case.equivalent_rate_pct_per_year,
        "warranty_breach_year": case.warranty_breach_year,
        **{key: getattr(case.appraisal, key) for key in ("asset_value", *LENDERS_FIGURES)},
    }


def _case_data(case: CaseResult) -> dict[str, Any]:
    advice = case.recommendation
    return case_figures(case) | {
        "change_from_healthy": case.change,
        "cpn": {
            "downtime_hours": case.cpn.downtime_hours,
            "energy_lost_kwh": case.cpn.energy_lost_kwh,
            "downtime_cost": case.cpn.downtime_cost,
            "fix_cost": case.cpn.fix_cost,
            "total": case.cpn.total,
            "per_kwp": case.cpn_per_kwp,
            "per_kwp_year": case.cpn_per_kwp_year,
        },
        "measures": case.gain
        and {
            "against": case.gain.against,
            "cost": case.gain.cost,
            "irr_pct": case.gain.irr_pct,
            "payback_years": case.gain.payback_years,
        },
        "flash_tests": case.flash,
        "upkeep": case.upkeep,
        "warranty_claim": asdict(case.warranty_claim)
        | {"today": {key: case.claims_today.get(key) for key in ("product", "power")}},
        "ageing_pct_per_year": case.ageing.pct_per_year,
        "metered": case.metered,
        "insurance_claims": [asdict(claim) for claim in case.statement.insurance_claims],
        "npv_loss_range": case.npv_loss_range,
        "sample": case.sample and asdict(case.sample),
        "survey_changes": case.survey_changes and _changes_data(case.survey_changes),
        "verdict": advice
        and {
            "action": advice.action,
            "year": advice.year,
            "npv_gain": advice.npv_gain,
            "defects": [fault.name for fault in advice.faults if advice.work],
            "npv_gain_if_exported": advice.gain_if_exported,
            "for_safety": advice.for_safety,
            "safety_cost": advice.safety_cost,
            "isolated_revenue": advice.isolated_revenue,
            "jobs": job_table(advice.entries, case.appraisal),
        },
        "jobs": case.jobs,
        "safety_flags": [
            {"kind": flag.kind, "first_year": flag.first_year, "message": flag.message}
            for flag in case.safety
        ],
        "years": case.years,
        "cash_flows": case.cash_flows,
        "months": case.months,
        "bridge": {
            key: [
                {"step": step.name, "value": value}
                for step in case.steps()
                if (value := getattr(step, key)) is not None
            ]
            for key in ("npv", "energy_kwh")
        },
    }


def _changes_data(changes: SurveyChanges) -> dict[str, Any]:
    return {
        **{str(verdict): count for verdict, count in changes.counts.items()},
        "years_between": changes.latest.years_since(changes.earlier),
        "arrival": [asdict(arrival) for arrival in changes.arrivals],
    }


def _measured_data(measured: AgainstMeasured) -> dict[str, Any]:
    rate, total = measured.measurement.rate, measured.measurement.total
    return {
        "rate_pct_per_year": rate.value,
        "range_pct_per_year": [rate.low, rate.high],
        "total_loss_pct": total and total.value,
        "total_loss_range_pct": total and [total.low, total.high],
        "cases": measured.cases.to_dict("index"),
        "fit": measured.fit,
    }
