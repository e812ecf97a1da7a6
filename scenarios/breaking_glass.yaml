# Glass-glass modules whose glass keeps breaking by itself: `pvdefect run` says what that costs, and what a
# claim on the manufacturer brings back. The plant, its module and its prices are made up.
name: Glass that keeps breaking
weather: sample:greensboro
catalogue: field
years: 30
current_year: 3
arrays:
  - module: {name: Glass-glass TOPCon, power_w: 580, vmp_v: 42.59, imp_a: 13.62, voc_v: 51.47, isc_a: 14.37,
             cells: 144, isc_pct_per_k: 0.045, voc_pct_per_k: -0.25, power_pct_per_k: -0.29}
    cell_type: topcon
    tilt_deg: 25
    bifacial: {bifaciality_pct: 80}
    modules_per_string: 25
    strings_per_mppt: 2
    mppts_per_inverter: 9
    inverters: 4                # 1,800 modules
    inverter: {ac_kw: 215, efficiency_pct: 98.5, mppt_min_v: 500, mppt_max_v: 1500}
    losses: {lid_pct: 0.6, quality_pct: 0}      # the defaults suit older cells
ageing: 0.4
finance: {capex: 1100000, om_per_kwp_year: 14, price_per_kwh: 0.07, nominal_discount_rate_pct: 7}
warranty: {first_year_pct: 99, final_pct: 87.4, years: 30, remedy: module, recovered_pct: 80}
repair: {module_cost: 150, transport_cost: 20, labour_cost_per_hour: 60, hours_to_fix: 1, call_out_cost: 800,
         warranty_until_year: 12}
cases:
  breaking_glass:
    defects:
      - type: glass_breakage
        arrival: 2              # % of the modules in each year
        onset_year: 3
        repaired_after_days: 60
        warranty_cover: true    # the manufacturer has accepted it as a fault of the product
