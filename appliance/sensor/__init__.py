"""Where samples come from: the motion sensor, or a recording.

samples       the block of samples that every source gives
stream        the live source: polls the chip, reports faults and recovers
bus           I2C access
mpu           the driver of the chip
frame_checks  rejects corrupt or frozen data
timebase      puts samples on the host's clock
replay        plays a recording at the pace of a clock
"""
