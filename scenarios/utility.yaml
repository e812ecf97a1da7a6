# A 20 MWp plant on trackers, with the failures that any such plant has, and hail.
# The plant and its prices are made up. Try `pvdefect risk` on it too.
name: Utility plant (made up)
years: 30
catalogue: field
weather: sample:greensboro

arrays:
  - module: {power_w: 580, vmp_v: 42.59, imp_a: 13.62, voc_v: 51.47, isc_a: 14.37, cells: 144}
    cell_type: topcon
    tracker: {}
    modules_per_string: 26
    strings_per_mppt: 2
    mppts_per_inverter: 12
    inverters: 55
    strings_per_combiner: 12
    strings_per_tracker: 3
    inverter: {ac_kw: 300, efficiency_pct: 98.5}

finance: {capex: 16000000, price_per_kwh: 0.06, om_per_kwp_year: 12, nominal_discount_rate_pct: 7}

repair:
  module_cost: 80
  transport_cost: 10
  labour_cost_per_hour: 50
  hours_to_fix: 1
  call_out_cost: 1000
  connector_cost: 15
  inverter_cost: 1500
  combiner_cost: 600
  tracker_cost: 400

cases:
  ordinary_failures:
    description: Strings, combiners, inverters and trackers fail, and are mended
    defects:                    # the first three give the availabilities of IEA-PVPS T13-23, table 3
      - {type: string_offline, arrival: 0.6, repaired_after_days: 92}
      - {type: combiner_offline, arrival: 9.2, repaired_after_days: 12}
      - {type: inverter_offline, arrival: 29, repaired_after_days: 7}
      - {type: tracker_stuck, arrival: 10, repaired_after_days: 30}
  with_hail:
    description: The same, and a storm whose broken modules are replaced within four months
    like: ordinary_failures
    events:
      - name: Hail
        year: 9
        chance_pct_per_year: 2
        defects:
          - {type: glass_breakage, modules_pct: 8, repaired_after_days: 120}
