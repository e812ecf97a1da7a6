# A 230 kWp commercial rooftop, and what five kinds of trouble would cost it.
# The plant and its prices are made up, but typical. Change what you know; the rest has defaults.
name: Warehouse rooftop
years: 25
weather: sample:greensboro      # a real typical year; or your own file, or pvgis with a `site`

arrays:
  - module: Canadian_Solar_Inc__CS3W_400P     # `pvdefect modules QUERY` finds others; or a .PAN file
    half_cut: true
    tilt_deg: 15
    azimuth_deg: 180            # 90 is east
    modules_per_string: 18
    strings_per_mppt: 2
    mppts_per_inverter: 4
    inverters: 4                # 576 modules in all
    inverter: {ac_kw: 55, efficiency_pct: 98, mppt_min_v: 480, mppt_max_v: 850, max_dc_v: 1000}
    losses: {soiling_pct: 2, unavailability_pct: 1}

ageing: {rate_pct_per_year: 0.5}              # or a measured rate by name, such as jordan_mean

finance:
  currency: USD
  capex: 290000
  om_per_kwp_year: 18
  price_per_kwh: 0.13           # what a kWh used on site saves
  export_price_per_kwh: 0.05
  self_consumption_pct: 85
  nominal_discount_rate_pct: 7
  inflation_pct: 2
  replacements:
    - {name: New inverters, year: 13, cost: 18000}

repair:                         # per module
  module_cost: 130
  transport_cost: 20
  labour_cost_per_hour: 70
  hours_to_fix: 1

catalogue: field                # default losses, judged from the IEA's reports
cases:                          # each is set against the healthy plant; see `pvdefect defects --catalogue field`
  delamination:
    description: A bad batch, scattered over the roof, that drags its strings down
    defects:
      - type: delamination
        modules: {8: 20, 12: 40, 16: 60}      # from this year on, this many in all
  hot_spots:
    description: Hot cells in one module in twenty
    defects:
      - {type: hot_spot, modules_pct: 5, onset_year: 4}
  hail:
    description: One storm breaks glass and cracks cells
    defects:
      - {type: glass_breakage, modules: 25, onset_year: 6, placement: random}
      - {type: crack_multiple, cells: 600, modules: 150, onset_year: 6, placement: random}
  shorted_diodes:
    description: A lightning surge shorts a diode in each module of one string
    defects:
      - {type: diode_short, modules: 18, onset_year: 5, placement: clustered}
  dead_string:
    description: A burnt connector that nobody notices
    defects:
      - {type: string_offline, strings: 1, onset_year: 3}
