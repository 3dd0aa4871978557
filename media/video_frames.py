"""Choosing a video's frames from its packets, so that few others have to be decoded."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

FRAMES_PER_SECOND = 4
EARLY_SHARE = 0.4  # of the way from one keyframe to the next, which a hurried plan decodes
GREATEST_SHIFT_SECONDS = 5


@dataclass(frozen=True)
class Packet:
    time: float | None  # at which it is shown; None if it is not
    is_keyframe: bool


@dataclass(frozen=True)
class Plan:
    """Packets are numbered in the order of decoding."""

    times: dict[int, float]  # of the packets that are wanted, earliest first
    needed: set[int]  # those, and all since the keyframe before each


def plan_frames(packets: list[Packet], max_frames: int, *, hurried: bool = False) -> Plan:
    """Evenly spread frames, each replaced by a keyframe where one lies within half an interval.

    If it is `hurried`, the other frames of a long video are drawn back towards their keyframes.
    """
    shown, keyframe_of, keyframe = [], [], 0
    for number, packet in enumerate(packets):
        keyframe = number if packet.is_keyframe else keyframe
        keyframe_of.append(keyframe)
        # A frame that is shown before its keyframe leans on the group before.
        opening = packets[keyframe].time
        if packet.time is not None and (opening is None or packet.time >= opening):
            shown.append((packet.time, number))
    if not shown:
        return Plan({}, set())
    shown.sort()
    times = np.array([time for time, _ in shown])
    keys = np.flatnonzero([packets[number].is_keyframe for _, number in shown])
    interval = 1 / FRAMES_PER_SECOND
    targets = np.arange(times[0], times[-1] + 1e-3, interval)
    if len(targets) > max_frames:
        targets = np.linspace(times[0], times[-1], max_frames)
        interval = max((times[-1] - times[0]) / max(max_frames - 1, 1), interval)
    share = max(EARLY_SHARE, 1 / FRAMES_PER_SECOND / interval) if hurried else 1
    since = targets - times[np.append(0, keys)[np.searchsorted(times[keys], targets, "right")]]
    earlier = targets - np.minimum((1 - share) * since, GREATEST_SHIFT_SECONDS)
    places = np.searchsorted(times, earlier - 1e-3).clip(max=len(times) - 1)
    if len(keys):
        nearest = keys[np.abs(times[keys] - targets[:, None]).argmin(1)]
        places = np.where(np.abs(times[nearest] - targets) < interval / 2, nearest, places)
    wanted = {shown[place][1]: shown[place][0] for place in np.unique(places)}
    return Plan(wanted, {x for number in wanted for x in range(keyframe_of[number], number + 1)})


def decode_planned(packets: Iterable[Any], codec: Any, plan: Plan) -> Iterator[Any]:
    """The planned frames, among the others that they are predicted from."""
    is_decoding = False
    for number, packet in enumerate(packets):
        if number in plan.needed:
            codec.skip_frame = "DEFAULT" if number in plan.times else "NONREF"
            yield from codec.decode(packet)
        elif is_decoding:
            yield from codec.decode(None)
            codec.flush_buffers()
        is_decoding = number in plan.needed
    if is_decoding:
        yield from codec.decode(None)
