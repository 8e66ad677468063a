"""Driver for the InvenSense MPU-9150 and the chips that are sold in its place.

Addresses and bits are those of the MPU-6050 register map. The table of chips follows Linux's inv_mpu6050.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from appliance.common.arrays import Array
from appliance.common.clocks import Clock
from appliance.common.constants import GRAVITY_MS2
from appliance.sensor.bus import Bus, I2cDevice, SensorError

SMPLRT_DIV = 0x19  # followed by CONFIG, GYRO_CONFIG, ACCEL_CONFIG and, from the 6500 on, ACCEL_CONFIG2
FIFO_EN = 0x23
INT_PIN_CFG = 0x37
INT_ENABLE = 0x38
INT_STATUS = 0x3A  # followed by the newest sample, laid out like a FIFO frame
USER_CTRL = 0x6A
PWR_MGMT_1 = 0x6B
PWR_MGMT_2 = 0x6C
FIFO_COUNT = 0x72
FIFO_R_W = 0x74
WHO_AM_I = 0x75
COMPASS_ADDRESS, COMPASS_WHO_AM_I, COMPASS_ID = 0x0C, 0x00, b"\x48"

DEVICE_RESET = 0x80
GYRO_PLL_CLOCK = 0x01  # good to 1%, where the default oscillator is good to 5%
COMPASS_BYPASS = 0x02
FIFO_OVERFLOW = 0x10
FIFO_ON = 0x40
FIFO_RESET = 0x04
ALL_CHANNELS = 0xF8

NOMINAL_RATE_HZ = 100
RATE_DIVIDER = 1000 // NOMINAL_RATE_HZ - 1
LOW_PASS_20_HZ = 4  # keeps most engine vibration from aliasing, for 8.5 ms of delay
GYRO_500_DPS = 1 << 3
ACCEL_8_G = 2 << 3  # room for slamming; the noise still spans several counts
COUNTS_PER_G = 4096
COUNTS_PER_DPS = 65.5
START_UP_WAIT_S = 0.1  # the datasheet's wait after a reset; also covers the gyro's start and the PLL

# A frame is seven big-endian words: acceleration x, y, z, temperature, rate of turn x, y, z.
FRAME_WORDS = 7
FRAME_BYTES = 2 * FRAME_WORDS
TEMPERATURE_WORD = 3
UNITS_PER_COUNT = np.array([GRAVITY_MS2 / COUNTS_PER_G] * 3 + [1.0] + [1 / COUNTS_PER_DPS] * 3)

OUT_OF_STEP = "The motion sensor's data is garbled. Check its cable and its supply."


@dataclass(frozen=True)
class Model:
    name: str
    fifo_bytes: int
    has_accel_filter: bool = True  # ACCEL_CONFIG2; without it, CONFIG filters both sensors
    counts_per_degree: float = 333.87
    temperature_offset_c: float = 21.0

    def temperature_c(self, counts: Array) -> Array:
        return counts / self.counts_per_degree + self.temperature_offset_c


MODELS = {
    0x68: Model("MPU-6050", 1024, False, 340.0, 36.53),  # with a compass beside it, an MPU-9150
    0x70: Model("MPU-6500", 512),
    0x71: Model("MPU-9250", 512),
    0x73: Model("MPU-9255", 512),
    0x74: Model("MPU-6515", 512),
    0x78: Model("MPU-6880", 4096),
}


class FifoOverflowError(SensorError):
    """The chip overwrote unread bytes. It still works, but the frame boundaries are lost."""


@dataclass(frozen=True)
class Batch:
    frames: bytes
    reference: bytes  # the newest sample just before the frames were counted, read from outside the FIFO
    counted_at_s: float
    uncertainty_s: float  # how long reading the count took: the thread may have been preempted


class Mpu:
    """Every method may raise OSError or SensorError."""

    def __init__(self, bus: Bus, address: int, clock: Clock) -> None:
        self._device = I2cDevice(bus, address)
        self._compass = I2cDevice(bus, COMPASS_ADDRESS)
        self._clock = clock
        # Asked before anything is written: clock modules answer at 0x68 too.
        chip_id = self._device.read(WHO_AM_I)[0]
        if chip_id not in MODELS:
            raise SensorError(
                f"The chip at I2C address 0x{address:02X} gives the unknown ID 0x{chip_id:02X}. "
                "Check its cable, or fit an MPU-9150, 6050, 6500 or 9250."
            )
        self.model = MODELS[chip_id]
        self._sampling = bytes([RATE_DIVIDER, LOW_PASS_20_HZ, GYRO_500_DPS, ACCEL_8_G])
        if self.model.has_accel_filter:
            self._sampling += bytes([LOW_PASS_20_HZ])

    def start(self) -> Iterator[float]:
        """Reset and configure the chip. Yields each wait in seconds, so the caller need not block."""
        self._device.write(PWR_MGMT_1, DEVICE_RESET)
        yield START_UP_WAIT_S
        settings = {
            PWR_MGMT_1: GYRO_PLL_CLOCK,
            PWR_MGMT_2: 0,
            **dict(enumerate(self._sampling, start=SMPLRT_DIV)),
            INT_PIN_CFG: COMPASS_BYPASS,
            INT_ENABLE: FIFO_OVERFLOW,
        }
        for register, value in settings.items():
            self._device.write(register, value)
        yield START_UP_WAIT_S
        for register, value in settings.items():
            if self._device.read(register)[0] != value:
                raise SensorError(
                    f"The motion sensor does not keep its settings (register 0x{register:02X}). "
                    "Check its supply."
                )
        self.reset_fifo()

    def finds_compass(self) -> bool:
        """After `start`. Nothing else tells an MPU-9150 from an MPU-6050."""
        try:
            return self._compass.read(COMPASS_WHO_AM_I) == COMPASS_ID
        except OSError:
            return False

    def reset_fifo(self) -> None:
        self._device.write(FIFO_EN, 0)
        self._device.write(USER_CTRL, 0)  # the reset bit acts only while the FIFO is off
        self._device.write(USER_CTRL, FIFO_RESET)
        self._device.write(USER_CTRL, FIFO_ON)
        self._device.read(INT_STATUS)  # reading clears an old overflow flag
        self._device.write(FIFO_EN, ALL_CHANNELS)

    def read_batch(self) -> Batch:
        """Empty the FIFO, so that a slow caller or a fast chip never builds up a lag."""
        status_and_sample = self._device.read(INT_STATUS, 1 + FRAME_BYTES)
        before_s = self._clock.now_s()
        waiting = self._bytes_waiting()
        after_s = self._clock.now_s()
        frames = self._device.read(FIFO_R_W, waiting) if waiting else b""
        if self._device.read(SMPLRT_DIV, len(self._sampling)) != self._sampling:
            raise SensorError("The motion sensor has lost its settings. Check its supply.")
        if status_and_sample[0] & FIFO_OVERFLOW:
            raise self._overflow()
        self._bytes_waiting()  # an overflow or a lost byte during the read leaves part of a frame behind
        return Batch(frames, status_and_sample[1:], (before_s + after_s) / 2, after_s - before_s)

    def _bytes_waiting(self) -> int:
        # The count may be read while the chip writes a frame. A lasting remainder means lost bytes.
        for _ in range(3):
            count = int.from_bytes(self._device.read(FIFO_COUNT, 2), "big")
            if count == self.model.fifo_bytes:
                raise self._overflow()
            if count % FRAME_BYTES == 0 and count < self.model.fifo_bytes:
                return count
        raise SensorError(OUT_OF_STEP)

    @staticmethod
    def _overflow() -> FifoOverflowError:
        return FifoOverflowError("The computer is too busy to read the motion sensor in time.")
