"""The road from a sample to the horn. It knows nothing of GM, settings, files or the screen.

    guard        the steps, in order: start here
    tracker      heel and trim at each tick, with `resampling`, `attitude`, `accel_tilt` and `history`
    health       whether the sensor can be believed, with `axis_check` and `attitude_check`
    posture      mean angles and peaks, once a second
    alerts/      one file for each alert on angles; `rule` is what an alert is made of
    board        each occurrence of an alert: what sounds, and what is shown
    horn         the horn's patterns and the lamps, in real time
    panel        the pins, with `button`

"She" is the boat, and "the box" is this device. A tick is 1/25 s of samples.
"""
