version: 1
start: 2025-07-15
days: 2
hours: [17, 19]
feeder: {file: "builtin:synthetic126.dss", load_scale: 0.7}
weather: {outdoor_c: [33, 31]}
tariff: {buy_usd_per_mwh: 40, sell_usd_per_mwh: 80}
devices:
- {name: roof, kind: pv, bus: b20, kw: 100, available_kw: [60, 30]}
- {name: shed, kind: battery, bus: b21, kw: 50, kwh: 200, soc_end: 0.5}
- {name: office, kind: hvac, bus: b22, kw: 20, alpha: 0.1, beta_c_per_kwh: -0.2, indoor_c: 23, comfort_c: [21, 25]}
market:
  system:
    load_mw: [4, 6]
    generators:
    - {name: base, mw: 5, usd_per_mwh: 20}
    - {name: peaker, mw: 5, usd_per_mwh: 120}
