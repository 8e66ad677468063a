"""The settings: what the vessel file may say, reading it, and changing it."""

from appliance.settings.kinds import HullForm
from appliance.settings.model import (
    ASSUMED_BOAT,
    HIGHEST_GM_LIMIT_M,
    LEAST_F,
    MOST_F,
    PLAUSIBLE_COEFFICIENTS,
    Display,
    Limits,
    Loads,
    Nmea,
    Nmea2000,
    Outputs,
    Section,
    Sensor,
    Settings,
    SignalK,
    Vessel,
)

__all__ = [
    "ASSUMED_BOAT",
    "HIGHEST_GM_LIMIT_M",
    "LEAST_F",
    "MOST_F",
    "PLAUSIBLE_COEFFICIENTS",
    "Display",
    "HullForm",
    "Limits",
    "Loads",
    "Nmea",
    "Nmea2000",
    "Outputs",
    "Section",
    "Sensor",
    "Settings",
    "SignalK",
    "Vessel",
]
