import numpy as np
import pytest
from scipy import signal

from signal_engine import Role
from signal_engine.eda.decomposition import RATE_HZ, decompose, decompose_channel
from tests.engine.synthetic_eeg import channel, skin

HEIGHTS = {30: 0.4, 33: 0.4, 80: 0.2}


def test_overlapping_responses_are_parted_from_each_other_and_from_the_level():
    conductance = skin(120, HEIGHTS, RATE_HZ) + np.random.default_rng(0).normal(0, 0.002, 600)
    found = decompose(conductance)
    peaks, _ = signal.find_peaks(found.driver, height=0.15, distance=RATE_HZ)
    first, second = (found.driver[(at - 1) * RATE_HZ :][: 3 * RATE_HZ].sum() for at in (30, 33))

    np.testing.assert_allclose(peaks / RATE_HZ, list(HEIGHTS), atol=0.6)
    assert second == pytest.approx(first, rel=0.2)
    assert found.driver.min() >= 0
    np.testing.assert_allclose(found.level, skin(120, {}, RATE_HZ), atol=0.015)
    np.testing.assert_allclose(found.level + found.response, conductance, atol=0.04)


@pytest.mark.parametrize("rate_hz", [2, 51.2, 500])
def test_a_channel_is_read_at_any_rate_across_blocks_with_its_gaps(rate_hz):
    values = skin(1000, {898: 0.5}, rate_hz)
    values[round(100 * rate_hz) : round(110 * rate_hz)] = np.nan
    found = decompose_channel(channel(values, rate_hz=rate_hz, role=Role.EDA), 1000)

    assert np.isnan(found.level).sum() == pytest.approx(10 * RATE_HZ, abs=2)
    expected = skin(1000, {898: 0.5}, RATE_HZ) - skin(1000, {}, RATE_HZ)
    np.testing.assert_allclose(np.nan_to_num(found.response), expected, atol=0.06)
