"""Joins the guard to all else that is judged, with no I/O and no clock. Once a second, after the guard:

    monitor       drives the rest
    estimator     the natural periods (`motion/`), then GM and D3DCG (`assessment`, `sample_rate`)
    watch         the trip (`trips`), its baseline (`departure`), and the rules in `alerts/`
    read_out      the finished reading

`state` is what lasts over a restart. GM, the metacentric height, is her stiffness in roll.
"""

from appliance.monitor.monitor import Monitor

__all__ = ["Monitor"]
