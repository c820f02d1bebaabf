version: 1
hours: [17, 19]
start: '2025-07-15'
days: 1
timezone: UTC
seed: 0
exact_devices: 1000
feeder:
  file: builtin:synthetic126.dss
  load_scale: 0.7
  voltage_pu: [0.95, 1.05]
  margin_pu: auto
  thermal_limits: false
weather:
  outdoor_c: [33.0, 31.0]
tariff: {buy_usd_per_mwh: 40.0, sell_usd_per_mwh: 80.0}
customers:
  dropouts: []
  dropout_rate: 0.0
market:
  system:
    generators:
    - {name: base, mw: 5.0, usd_per_mwh: 20.0, min_mw: 0.0, no_load_usd_per_hour: 0.0, startup_usd: 0.0, min_up_hours: 1,
      min_down_hours: 1}
    - {name: peaker, mw: 5.0, usd_per_mwh: 120.0, min_mw: 0.0, no_load_usd_per_hour: 0.0, startup_usd: 0.0, min_up_hours: 1,
      min_down_hours: 1}
    load_mw: [4.0, 6.0]
    gap: 0.005
    nodes: 500
  rules: {preset: open, gate_closure: '10:30', shortage_usd_per_mwh: 2000.0, floor_usd_per_mwh: -500.0, least_size_kw: 0.0,
    price_tick_usd_per_mwh: 0.0, quantity_tick_kw: 0.0, no_load: any, concave_offers: false, make_whole: daily,
    pricing: fixed, deviation_penalty_usd_per_mwh: 0.0}
aggregator: {strategy: box, forecast: latest-days, curve: linear, span: hourly, curve_work: 60.0, touch: chord,
  markup_usd_per_mwh: 0.0, commitment: self, meter: devices, profit_share: 0.0, disaggregation: adversarial, award: cleared}
audit: {foresight: true, worst_hours: false}
devices:
- name: roof
  kind: pv
  bus: b20
  connection: wye
  power_factor: 1.0
  kw: 100.0
  available_kw: [60.0, 30.0]
  tilt_deg: 20.0
- {name: shed, kind: battery, bus: b21, connection: wye, power_factor: 1.0, kw: 50.0, kwh: 200.0, charge_kw: 50.0,
  soc: 0.5, soc_min: 0.0, soc_end: 0.5, retention: 1.0, efficiency: 1.0}
- name: office
  kind: hvac
  bus: b22
  connection: wye
  power_factor: 1.0
  kw: 20.0
  alpha: 0.1
  beta_c_per_kwh: -0.2
  indoor_c: 23.0
  comfort_c: [21.0, 25.0]
