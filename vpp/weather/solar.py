"""From irradiance to a PV's available power, by pvlib's PVWatts chain (Dobos, NREL/TP-6A20-62641).

pvlib is slow to import, so this module is imported only when a PV needs it.
"""

import logging

import numpy as np
import pandas as pd
from pvlib import atmosphere, iam, inverter, irradiance, pvsystem, solarposition, temperature

from groundwork.arrays import Floats, Ints
from groundwork.errors import InputError
from vpp.timeline import Timeline
from vpp.weather.record import Record

_POWER_PER_C = -0.0037
_INVERTER_EFFICIENCY = 0.96
_ALBEDO = 0.2
_MOUNTING = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
_USUAL_AIR_C, _USUAL_WIND_M_PER_S = 20.0, 1.0

log = logging.getLogger(__name__)


class Sky:
    """The sun's place and light in each row of a weather file. Angles are in degrees, and light in W/m²."""

    def __init__(self, record: Record) -> None:
        self._record, source = record, record.table.source
        ghi, dni, dhi = record.ghi_w_per_m2, record.dni_w_per_m2, record.dhi_w_per_m2
        self._located = isinstance(record.times, Timeline) and None not in (record.latitude, record.longitude)
        if ghi is None and (dni is None or dhi is None):
            raise InputError(
                f"{source} has no irradiance. Give it a column ghi, or each PV its available_kw."
            )
        if not self._located:
            if ghi is None:
                raise InputError(f"{source} names no place; give weather.latitude and weather.longitude.")
            log.warning(
                f"{source} does not say where the sun stands, so every PV is taken to lie flat. "
                "Tilting them needs dated rows, weather.latitude and weather.longitude."
            )
            self._ghi = ghi.clip(min=0)
            return
        instants = _instants(record)
        sun = solarposition.get_solarposition(instants, record.latitude, record.longitude)
        self._zenith, self._azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
        self._above_air = irradiance.get_extra_radiation(instants).to_numpy()
        if dni is None or dhi is None:
            split = irradiance.erbs(ghi, self._zenith, instants.day_of_year.to_numpy())
            dni, dhi = split["dni"], split["dhi"]
        self._dni, self._dhi = np.maximum(dni, 0), np.maximum(dhi, 0)
        self._ghi = self._dhi + self._dni * np.cos(np.radians(self._zenith)).clip(min=0)

    def output_per_kw(self, rows: Ints, tilt_deg: float, azimuth_deg: float | None) -> Floats:
        """AC power in these rows for each kW of array and inverter. It faces the equator by default."""
        record = self._record
        incident = transmitted = record.require(self._ghi, rows, "irradiance")
        if self._located:
            facing_deg = 180.0 * ((record.latitude or 0) >= 0) if azimuth_deg is None else azimuth_deg
            incident, transmitted = self._on_plane(rows, tilt_deg, facing_deg)
        air_c = _USUAL_AIR_C if record.outdoor_c is None else record.outdoor_c[rows]
        wind = _USUAL_WIND_M_PER_S if record.wind_m_per_s is None else record.wind_m_per_s[rows]
        cell_c = temperature.sapm_cell(
            incident, air_c, np.nan_to_num(wind, nan=_USUAL_WIND_M_PER_S), **_MOUNTING
        )
        dc = pvsystem.pvwatts_dc(transmitted, cell_c, 1.0, _POWER_PER_C) * (
            1 - pvsystem.pvwatts_losses() / 100
        )
        return inverter.pvwatts(dc, 1 / _INVERTER_EFFICIENCY, _INVERTER_EFFICIENCY)

    def _on_plane(self, rows: Ints, tilt_deg: float, azimuth_deg: float) -> tuple[Floats, Floats]:
        """The light that falls on the array, and what of it the glass lets through."""
        zenith, dni, dhi = self._zenith[rows], self._dni[rows], self._dhi[rows]
        angles = tilt_deg, azimuth_deg, zenith, self._azimuth[rows]
        with np.errstate(divide="ignore", invalid="ignore"):
            airmass = atmosphere.get_relative_airmass(zenith)
            sky = irradiance.perez(
                tilt_deg, azimuth_deg, dhi, dni, self._above_air[rows], *angles[2:], airmass
            )
        # Perez's model has no answer in the dark, nor in twilight.
        sky = np.where((zenith < 90) & (dhi > 0), sky, irradiance.isotropic(tilt_deg, dhi))
        diffuse = sky + irradiance.get_ground_diffuse(tilt_deg, self._ghi[rows], _ALBEDO)
        beam = irradiance.beam_component(*angles, dni)
        return diffuse + beam, diffuse + beam * iam.physical(irradiance.aoi(*angles))


def _instants(record: Record) -> pd.DatetimeIndex:
    """When each row's irradiance was measured, in UTC."""
    times = record.times
    assert isinstance(times, Timeline), "a repeated day has no dates"
    starts = pd.Series(list(times.rows), index=list(times.rows.values()))
    by_row = starts.reindex(range(len(record.table.rows))).ffill()
    return pd.DatetimeIndex(by_row + (record.sun_after - times.utc_offset), tz="UTC")
