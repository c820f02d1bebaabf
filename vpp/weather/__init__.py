"""Outdoor temperature and sunshine, from a list by hour or from a file."""

from vpp.weather.conditions import Weather
from vpp.weather.record import describe_weather

__all__ = ["Weather", "describe_weather"]
