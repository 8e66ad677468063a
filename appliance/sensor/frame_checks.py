"""Tells broken data from violent motion.

Frames carry no marker or checksum. A limit on how hard or fast she moves would throw away a capsize, so
these checks look for what no motion can cause: a jump in temperature, no noise, or no gravity.
"""

import math
import struct

import numpy as np

from appliance.common.arrays import Array
from appliance.sensor.bus import SensorError
from appliance.sensor.mpu import (
    COUNTS_PER_G,
    FRAME_BYTES,
    FRAME_WORDS,
    NOMINAL_RATE_HZ,
    OUT_OF_STEP,
    TEMPERATURE_WORD,
    Batch,
)

Frame = tuple[int, ...]

FRAME = struct.Struct(f">{FRAME_WORDS}h")
BLANK_FRAMES = ((0,) * FRAME_WORDS, (-1,) * FRAME_WORDS)  # a data line held low, or left high
MOTION_WORDS = tuple(word for word in range(FRAME_WORDS) if word != TEMPERATURE_WORD)

TEMPERATURE_JUMP_COUNTS = 1000  # 3 °C within one read of the FIFO
CLEARLY_BETTER_FIT = 3  # aligned frames match the reference at least about as well as shifted ones
FROZEN_FRAMES = 4  # noise makes even two equal frames rare
STUCK_AXIS_S = 1.0  # longer than any blow holds an axis at the end of its range
STUCK_RETRY_S = 30.0  # a reset may free it. In between, the other axes still show her heel.
GRAVITY_RANGE_G = (0.4, 2.5)
NO_GRAVITY_S = 2.0  # a free fall of 20 m

FROZEN = "The motion sensor's readings have frozen. Check its cable and its supply."


class FrameChecks:
    """Kept across a restart of the chip, so that data which is still bad is rejected at once."""

    def __init__(self) -> None:
        self._previous = b""
        self._newest: Frame = BLANK_FRAMES[0]
        self._repeats = 0
        self._frames_unchanged = dict.fromkeys(MOTION_WORDS, 0)
        self._frames_without_gravity = 0
        self.has_stuck_axis = False

    def accept(self, batch: Batch) -> Array:
        """The batch's frames as rows of counts, or SensorError. Nothing is held back."""
        # For the handful of frames in a batch, tuples are several times quicker than arrays.
        frames = list(FRAME.iter_unpack(batch.frames))
        if any(blank in frames for blank in BLANK_FRAMES):
            raise SensorError(FROZEN)
        channels = list(zip(*frames, strict=True))
        self._check_aligned(batch, channels[TEMPERATURE_WORD])
        self._check_alive(frames, channels)
        self._check_gravity(frames)
        return np.array(frames, float)

    def _check_aligned(self, batch: Batch, temperatures: Frame) -> None:
        """Detects lost bytes that the FIFO's count does not show, and that misalign the frames.

        In rough water a fast-changing channel then lands in the temperature's place. In calm water, a
        shifted frame matches the reference sample better than the newest frame does.
        """
        recent = (self._previous + batch.frames)[-3 * FRAME_BYTES :]
        self._previous = recent
        reference = FRAME.unpack(batch.reference)
        expected = reference[TEMPERATURE_WORD]
        if max(max(temperatures) - expected, expected - min(temperatures)) > TEMPERATURE_JUMP_COUNTS:
            raise SensorError(OUT_OF_STEP)
        if recent.endswith(batch.reference) or recent[:-FRAME_BYTES].endswith(batch.reference):
            return
        misfits = [
            math.dist(reference, FRAME.unpack_from(recent, start))
            for start in range(len(recent) - FRAME_BYTES, -1, -1)
        ]
        if misfits[0] > CLEARLY_BETTER_FIT * min(misfits[1:FRAME_BYTES], default=math.inf):
            raise SensorError(OUT_OF_STEP)

    def _check_alive(self, frames: list[Frame], channels: list[Frame]) -> None:
        for word in MOTION_WORDS:
            unchanged = channels[word].count(self._newest[word]) == len(frames)
            self._frames_unchanged[word] = self._frames_unchanged[word] + len(frames) if unchanged else 0
        for frame in frames:
            self._repeats = self._repeats + 1 if frame == self._newest else 1
            self._newest = frame
        if self._repeats >= FROZEN_FRAMES:
            raise SensorError(FROZEN)
        stuck_frames = max(self._frames_unchanged.values()) - STUCK_AXIS_S * NOMINAL_RATE_HZ
        self.has_stuck_axis = stuck_frames >= 0
        if self.has_stuck_axis and stuck_frames % (STUCK_RETRY_S * NOMINAL_RATE_HZ) < len(frames):
            raise SensorError("One axis of the motion sensor is stuck. Replace the sensor.", STUCK_AXIS_S)

    def _check_gravity(self, frames: list[Frame]) -> None:
        # Under hard vibration single samples may all be far from 1 g, but then their mean is not.
        if any(_is_gravity(*frame[:3]) for frame in frames) or _is_gravity(*np.mean(frames, axis=0)[:3]):
            self._frames_without_gravity = 0
            return
        self._frames_without_gravity += len(frames)
        if self._frames_without_gravity >= NO_GRAVITY_S * NOMINAL_RATE_HZ:
            raise SensorError("The motion sensor does not feel gravity. Replace the sensor.", NO_GRAVITY_S)


def _is_gravity(x: float, y: float, z: float) -> bool:
    return GRAVITY_RANGE_G[0] < math.hypot(x, y, z) / COUNTS_PER_G < GRAVITY_RANGE_G[1]
