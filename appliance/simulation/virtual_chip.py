"""An MPU-9150 or one of its relatives, register by register, on an I2C bus that can be made to fail.

The numbers are written out from the register map and not shared with the driver, so that an error in either
shows. The low-pass filter sets the level of the noise, but does not smooth or delay the motion.
"""

import ctypes
import errno
import math
import os
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from smbus2 import i2c_msg

from appliance.common.arrays import Array
from appliance.common.clocks import Clock
from appliance.common.constants import GRAVITY_MS2
from appliance.simulation.chip_errors import TEMPERATURE_NOISE_C, ChipErrors, Distortion

Motion = Callable[[Array], tuple[Array, Array]]

DIVIDER, CONFIG, GYRO_CONFIG, ACCEL_CONFIG, ACCEL_CONFIG2 = range(0x19, 0x1E)
FIFO_EN, INT_PIN_CFG, INT_ENABLE, INT_STATUS = 0x23, 0x37, 0x38, 0x3A
NEWEST_SAMPLE = slice(0x3B, 0x49)
USER_CTRL, POWER, FIFO_COUNT, FIFO_DATA, WHO_AM_I = 0x6A, 0x6B, 0x72, 0x74, 0x75
COMPASS_ADDRESS, COMPASS_ID = 0x0C, b"\x48"  # of the compass, only its first register is modelled

FIFO_BYTES = {0x68: 1024, 0x78: 4096}  # the others have 512
FIFO_EN_BITS = (0x08, 0x08, 0x08, 0x80, 0x40, 0x20, 0x10)  # for each word of a sample
MOTION_WORDS = [0, 1, 2, 4, 5, 6]
COUNTS_PER_DPS = (131.0, 65.5, 32.8, 16.4)
BANDWIDTHS_HZ = (256, 188, 98, 42, 20, 10, 5, 256)
ACCEL_NOISE_MS2 = 400e-6 * GRAVITY_MS2  # per root hertz, like the next
GYRO_NOISE_DPS = 0.005
RESET_S = 0.05  # it ignores writes for this long; drivers wait 100 ms
TIMEOUT_S = 1.0  # how long a Raspberry Pi blocks before it gives ETIMEDOUT
NO_ACKNOWLEDGE = 121  # Linux's EREMOTEIO


class VirtualChip:
    """`motion(times_s)` gives acceleration and rate of turn, each (n, 3), at increasing clock times.

    `clock_error` is 0.02 for a chip that runs 2% fast. `noise` is a multiple of the datasheet's.
    With `errors`, the chip warms from the moment it is made, and `temperature_c` is not used.
    """

    def __init__(
        self,
        motion: Motion,
        clock: Clock,
        *,
        who_am_i: int = 0x68,
        has_compass: bool = True,
        clock_error: float = 0.0,
        gyro_bias_dps: Sequence[float] | Array = (0.0, 0.0, 0.0),
        accel_bias_ms2: Sequence[float] | Array = (0.0, 0.0, 0.0),
        noise: float = 1.0,
        seed: int = 0,
        temperature_c: float = 25.0,
        address: int = 0x68,
        errors: ChipErrors | None = None,
    ) -> None:
        self._motion = motion
        self._clock = clock
        self._who_am_i = who_am_i
        self._is_6050 = who_am_i == 0x68
        self._address = address
        self._has_compass = has_compass
        self._bias = np.array([*accel_bias_ms2, 0.0, *gyro_bias_dps])
        self._noise = noise
        self._random = np.random.default_rng(seed)
        self._distortion = Distortion(errors, self._random) if errors else None
        self._fifo_bytes = FIFO_BYTES.get(who_am_i, 512)
        self.clock_error = clock_error
        self.temperature_c = temperature_c
        self.transfers = 0
        self.resets = 0
        self._made_s = self._sampled_s = self._ready_s = clock.now_s()
        self._connected = True
        self._power_on()
        self.reconnect()

    # Faults

    def disconnect(self) -> None:
        """Pull the cable: nothing answers, and the chip loses its supply."""
        self._connected = False

    def reconnect(self) -> None:
        """End every lasting fault."""
        if not self._connected:
            self.brown_out()
        self._connected = True
        self._failing = range(0)
        self._errno = 0
        self._frozen: bytes | None = None
        self._line_level: int | None = None

    def brown_out(self) -> None:
        """The registers return to their power-on values, with no error on the bus."""
        self._catch_up()
        self._power_on()

    def fail_transfers(self, error_number: int, *, after: int = 0, count: int = 1) -> None:
        """Let `after` transfers pass and fail the next `count`. A read of the FIFO fails part-way."""
        self._errno = error_number
        self._failing = range(self.transfers + after, self.transfers + after + count)

    def slip(self, byte_count: int, *, shows_in_count: bool = True) -> None:
        """The FIFO loses its oldest bytes, or the next to come, and raises no flag."""
        self._catch_up()
        self._bytes_to_lose += byte_count
        self._count_hides_slip = not shows_in_count
        self._lose_bytes()

    def freeze(self, data: Literal["repeat", "zeros", "ones"] = "repeat") -> None:
        """Every sample from now on is the same. A reset does not cure it."""
        self._catch_up()
        samples = {"repeat": bytes(self.registers[NEWEST_SAMPLE]), "zeros": bytes(14), "ones": b"\xff" * 14}
        self._frozen = samples[data]

    def hold_data_line(self, level: Literal[0x00, 0xFF]) -> None:
        """Every byte that is read, from any register, is `level`."""
        self._line_level = level

    # The bus

    def write_byte_data(self, i2c_addr: int, register: int, value: int) -> None:
        self._begin_transfer(i2c_addr)
        if i2c_addr == self._address and self._clock.now_s() >= self._ready_s:
            self._write(register, value)

    def i2c_rdwr(self, *i2c_msgs: i2c_msg) -> None:
        request, reply = i2c_msgs
        register, length = bytes(request)[0], reply.len
        self._begin_transfer(request.addr, fifo_bytes_wanted=length if register == FIFO_DATA else 0)
        data = self._read(register, length) if request.addr == self._address else COMPASS_ID
        if self._line_level is not None:
            data = bytes([self._line_level]) * length
        ctypes.memmove(reply.buf, data.ljust(length, b"\0"), length)

    def close(self) -> None:
        """The chip runs on when its bus is closed, and may be opened again."""

    def _begin_transfer(self, address: int, fifo_bytes_wanted: int = 0) -> None:
        self._catch_up()
        self.transfers += 1
        if self.transfers - 1 in self._failing:
            del self._fifo[: fifo_bytes_wanted // 3]
            if self._errno == errno.ETIMEDOUT:
                self._clock.sleep(TIMEOUT_S)
            raise OSError(self._errno, os.strerror(self._errno))
        bypassed = self.registers[INT_PIN_CFG] & 0x02 and not self.registers[USER_CTRL] & 0x20
        answers = address == self._address or (address == COMPASS_ADDRESS and self._has_compass and bypassed)
        if not (self._connected and answers):
            raise OSError(NO_ACKNOWLEDGE, os.strerror(NO_ACKNOWLEDGE))

    # The chip

    def _power_on(self) -> None:
        self.registers = bytearray(0x80)
        self.registers[POWER] = 0x40 if self._is_6050 else 0x01
        self.registers[WHO_AM_I] = self._who_am_i
        self._last_byte = b"\0"
        self._clear_fifo()

    def _clear_fifo(self) -> None:
        self._fifo = bytearray()
        self._bytes_to_lose = 0
        self._count_hides_slip = False

    def _write(self, register: int, value: int) -> None:
        if register == POWER and value & 0x80:
            self._power_on()
            self._ready_s = self._clock.now_s() + RESET_S
            self.resets += 1
        elif register == USER_CTRL:
            if value & 0x04 and not (value | self.registers[USER_CTRL]) & 0x40:
                self._clear_fifo()
            self.registers[USER_CTRL] = value & 0xF0
        elif register != WHO_AM_I and not (register == ACCEL_CONFIG2 and self._is_6050):
            self.registers[register] = value

    def _read(self, register: int, length: int) -> bytes:
        if register == FIFO_DATA:
            data = bytes(self._fifo[:length])
            del self._fifo[:length]
            self._last_byte = data[-1:] or self._last_byte
            return data.ljust(length, self._last_byte)
        count = len(self._fifo) - (len(self._fifo) % 14 if self._count_hides_slip else 0)
        self.registers[FIFO_COUNT:FIFO_DATA] = count.to_bytes(2, "big")
        data = bytes(self.registers[register : register + length])
        if register <= INT_STATUS < register + length:
            self.registers[INT_STATUS] = 0
        return data

    def _catch_up(self) -> None:
        """Take the samples that have fallen due since the last transfer."""
        registers = self.registers
        base_hz = 8000 if registers[CONFIG] & 7 in (0, 7) else 1000
        period_s = (1 + registers[DIVIDER]) / (base_hz * (1 + self.clock_error))
        due = int((self._clock.now_s() - self._sampled_s) / period_s)
        if due <= 0:
            return
        self._sampled_s += due * period_s
        if registers[POWER] & 0x40 or not self._connected:
            return
        # Samples that the FIFO would overwrite at once need not be worked out.
        fifo_mask = registers[FIFO_EN] if registers[USER_CTRL] & 0x40 else 0
        kept = min(due, self._fifo_bytes // 2 + 1 if fifo_mask else 1)
        words = self._measure(self._sampled_s - period_s * np.arange(kept - 1, -1, -1))
        registers[NEWEST_SAMPLE] = words[-1].tobytes()
        if fifo_mask != 0xF8:
            words = words[:, [bool(fifo_mask & bit) for bit in FIFO_EN_BITS]]
        self._fifo += words.tobytes()
        self._lose_bytes()
        overflowed = len(self._fifo) > self._fifo_bytes
        del self._fifo[: -self._fifo_bytes]
        registers[INT_STATUS] |= (0x11 if overflowed else 0x01) & registers[INT_ENABLE]

    def _lose_bytes(self) -> None:
        lost = min(self._bytes_to_lose, len(self._fifo))
        del self._fifo[:lost]
        self._bytes_to_lose -= lost

    def _measure(self, times_s: Array) -> np.ndarray:
        """A row of seven big-endian words for each time."""
        if self._frozen is not None:
            return np.frombuffer(self._frozen * len(times_s), ">i2").reshape(-1, 7)
        registers = self.registers
        gyro_root_hz = math.sqrt(BANDWIDTHS_HZ[registers[CONFIG] & 7])
        accel_root_hz = math.sqrt(BANDWIDTHS_HZ[registers[CONFIG if self._is_6050 else ACCEL_CONFIG2] & 7])
        noise = (
            [ACCEL_NOISE_MS2 * accel_root_hz] * 3
            + [TEMPERATURE_NOISE_C]
            + [GYRO_NOISE_DPS * gyro_root_hz] * 3
        )
        per_degree, offset_c = (340.0, 36.53) if self._is_6050 else (333.87, 21.0)
        per_ms2 = (16384 >> (registers[ACCEL_CONFIG] >> 3 & 3)) / GRAVITY_MS2
        per_dps = COUNTS_PER_DPS[registers[GYRO_CONFIG] >> 3 & 3]

        values = np.empty((len(times_s), 7))
        values[:, :3], values[:, 4:] = self._motion(times_s)
        values[:, 3] = self.temperature_c
        if self._distortion:
            felt = values[:, MOTION_WORDS]
            values[:, MOTION_WORDS], values[:, 3] = self._distortion.read(times_s - self._made_s, felt)
        values[:, 3] -= offset_c
        values += self._bias + self._random.standard_normal(values.shape) * (self._noise * np.array(noise))
        values *= np.array([per_ms2] * 3 + [per_degree] + [per_dps] * 3)
        return np.minimum(np.maximum(np.rint(values), -32768), 32767).astype(">i2")
