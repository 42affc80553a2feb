"""How fast a device's clock runs against the host's, from when its frames arrived."""

from collections.abc import Sequence

import numpy as np

SHORTEST_S = 120
# No crystal is that far off: it is a replay at another speed, or a host clock that was set.
_LARGEST_DRIFT = 0.02
_STRETCHES = 12


def host_s_per_device_s(pairs: Sequence[tuple[float, float]]) -> float | None:
    """From (device, host) times; None if they cannot tell.

    A frame can be late but never early, so only the promptest of each stretch counts.
    """
    if len(pairs) < _STRETCHES:
        return None
    device_s, host_s = np.array(sorted(set(pairs))).T
    if len(device_s) < _STRETCHES or np.ptp(device_s) < SHORTEST_S:
        return None
    lag_s, drift = host_s - host_s[0] - device_s, 0.0
    for _ in range(2):  # the first estimate keeps the drift itself from choosing the promptest
        stretches = np.array_split(np.arange(len(lag_s)), _STRETCHES)
        best = np.array([x[np.argmin(lag_s[x] - drift * device_s[x])] for x in stretches])
        earlier, later = (best[each] for each in np.triu_indices(len(best), 1))
        apart_s = np.maximum(device_s[later] - device_s[earlier], 1e-6)
        drift = float(np.median((lag_s[later] - lag_s[earlier]) / apart_s))
    return 1 + drift if abs(drift) < _LARGEST_DRIFT else None
