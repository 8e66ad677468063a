"""The faults that the guard itself can raise. They have no rule: `health` and the boundaries post them."""

from appliance.guard.rule import AlertKind

SENSOR_FAULT = AlertKind("sensor_fault", 9, 110, "sensor")
BOX_FAULT = AlertKind("box_fault", 21, 115)  # its place is the part that failed
