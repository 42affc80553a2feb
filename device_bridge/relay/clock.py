"""The laptop's time, without the jumps of a clock that is set while the bridge runs."""

import time


def _running_s() -> float:
    if hasattr(time, "CLOCK_BOOTTIME"):  # unlike the monotonic clock, it counts while suspended
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


_STARTED_S = time.time() - _running_s()


def laptop_time_s() -> float:
    return _STARTED_S + _running_s()
