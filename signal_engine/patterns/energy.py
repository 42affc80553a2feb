"""Energy and battery life, modelled from what the thesis measured on its own hardware."""

from dataclasses import dataclass

from signal_engine.patterns.windows import DEVICE_RATE_HZ, WINDOW_S

BATTERY_V = 3.7
RAW_WINDOW_MJ = 64.0
RAW_WINDOW_BYTES = 2 * WINDOW_S * DEVICE_RATE_HZ


@dataclass(frozen=True)
class Costs:
    """Of each step for one window of one channel."""

    cepstra_mj: float
    inference_mj: float
    compression_mj: float


FIXED_VOLTAGE = Costs(0.6, 2.4, 0.1)
SCALED_VOLTAGE = Costs(0.4, 2.0, 0.07)


@dataclass(frozen=True)
class Workload:
    """Counts of windows over all channels. The gate costs too little to count."""

    duration_s: float
    recognised: int = 0
    recogniser_count: int = 0
    compressed: int = 0
    sent_bytes: int = 0

    def processing_mw(self, costs: Costs) -> float:
        each_mj = costs.cepstra_mj + self.recogniser_count * costs.inference_mj
        total_mj = self.recognised * each_mj + self.compressed * costs.compression_mj
        return total_mj / self.duration_s

    @property
    def radio_mw(self) -> float:
        return RAW_WINDOW_MJ * self.sent_bytes / RAW_WINDOW_BYTES / self.duration_s


def battery_life_h(capacity_mah: float, power_mw: float) -> float | None:
    return capacity_mah * BATTERY_V / power_mw if power_mw else None
