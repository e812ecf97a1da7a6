# `pvdefect run` says who pays if the storm comes, and `pvdefect risk` what it costs if it may come.
# The plant, the storm and the policy are made up.
name: Hail with a deductible
weather: sample:greensboro
catalogue: field
years: 25
arrays:
  - {module: Canadian Solar Inc. CS3W-400P, half_cut: true, tilt_deg: 20, modules_per_string: 25, strings_per_mppt: 2,
     mppts_per_inverter: 5, inverters: 5, inverter: {ac_kw: 80, efficiency_pct: 98}}    # 1,250 modules
finance:
  capex: 550000
  om_per_kwp_year: 14
  price_per_kwh: 0.085
  nominal_discount_rate_pct: 7
  insurance_pct_of_capex: 0.5
  insurance: {deductible: 25000, limit: 250000, lost_revenue: true}
repair: {module_cost: 130, transport_cost: 15, labour_cost_per_hour: 55, hours_to_fix: 1}
cases:
  hail:
    events:
      - name: Hailstorm
        year: 6
        chance_pct_per_year: 2
        defects:
          - {type: glass_breakage, modules_pct: 20, repaired_after_days: 120}
          - {type: crack_multiple, modules_pct: 30, cells_per_module: 6}
