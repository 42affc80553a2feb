"""What a cleaning changed, by the thesis' four measures. They are summed a stretch at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from signal_engine.core.recording import Channel, Span
from signal_engine.core.spans import split, without
from signal_engine.motion.methods import Signal
from signal_engine.resampling import read_evenly
from signal_engine.spectra import BANDS_HZ, Spectrum

_PIECE_S = 600


@dataclass(frozen=True)
class Change:
    """Of one channel's treated spans, in its unit. ΔSNR and λ need a known clean signal.

    `rmse_still` is the change where the accelerometer was still; `psd_change` is the mean density
    that was taken from each band.
    """

    channel: str
    removed_db: float | None
    rmse_still: float | None
    psd_change: dict[str, float]
    snr_gain_db: float | None = None
    artefact_reduction_percent: float | None = None

    @classmethod
    def of(
        cls,
        before: Channel,
        after: Channel,
        spans: Sequence[Span],
        movements: Sequence[Span],
        clean: Channel | None,
    ) -> tuple[Self, list[Spectrum | None]]:
        """With the spectra before and after."""
        channels = [before, after, *([clean] if clean else [])]
        products, count = _products(channels, spans)
        still, still_count = _products([before, after], without(spans, movements))
        spectra = [Spectrum.of(each, spans, frame_s=1) for each in (before, after)]
        old, new = spectra
        bands = {
            name: _rounded(old.density_in(x) - new.density_in(x))
            for name, x in BANDS_HZ.items()
            if old and new and x[1] <= before.rate_hz / 2
        }
        gain_db = reduction = None
        if clean and count and products.diagonal().all():
            errors = [_difference(products, at, 2) for at in (0, 1)]
            was, now = (
                products[at, 2] / np.sqrt(products[at, at] * products[2, 2]) for at in (0, 1)
            )
            gain_db = _decibels(*errors)
            reduction = round(float(100 * (now - was) / (1 - was)), 1) if was < 1 - 1e-9 else None
        rmse = _rounded(np.sqrt(_difference(still, 0, 1) / still_count)) if still_count else None
        return cls(
            before.label, _decibels(products[0, 0], products[1, 1]), rmse, bands, gain_db, reduction
        ), spectra


def _products(channels: Sequence[Channel], spans: Sequence[Span]) -> tuple[Signal, int]:
    """Of each channel with each, about the last one's mean in every span."""
    products, count = np.zeros((len(channels), len(channels))), 0
    for span in (piece for each in spans for piece in split(each, _PIECE_S)):
        if span.duration_s * channels[0].rate_hz < 2:
            continue
        values, known = zip(
            *(read_evenly(x, span, channels[0].rate_hz) for x in channels), strict=True
        )
        if (own := np.array(values)[:, np.all(known, axis=0)]).size:
            own -= own[-1].mean()
            products, count = products + own @ own.T, count + own.shape[1]
    return products, count


def _difference(products: Signal, one: int, other: int) -> float:
    return max(0.0, float(products[one, one] + products[other, other] - 2 * products[one, other]))


def _decibels(before: float, after: float) -> float | None:
    return round(float(10 * np.log10(before / after)), 1) if before and after else None


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
