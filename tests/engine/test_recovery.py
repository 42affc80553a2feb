import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from signal_engine import InputError
from signal_engine.patterns.windows import read_windows
from signal_engine.pros import Codec, Method, Pattern, rank_wavelets, recover_packets, ssim
from signal_engine.recovery import wavelets
from signal_engine.recovery.bsbl import Bsbl
from signal_engine.recovery.matrices import matrix_for
from signal_engine.recovery.packets import Packet, measure
from signal_engine.recovery.plain_bsbl import PlainBsbl
from signal_engine.recovery.prior import PriorRecovery
from signal_engine.recovery.search import LEVELS, sparsities
from signal_engine.recovery.training import fit_prior
from tests.monitoring import monitoring


@pytest.fixture(scope="module")
def windows():
    return read_windows(monitoring().channels[0], range(16, 28), 100).samples


def packets(windows, codec, factor=2, pattern=None):
    matrix = matrix_for(codec, windows.shape[1], factor)
    return [Packet(0, 0, len(each), pattern, 1, measure(each, matrix)) for each in windows]


def counts(sent):
    return np.array([each.measured.counts * each.measured.scale for each in sent], np.float32)


def test_ssim_is_the_mean_of_wangs_formula_over_each_101_samples(windows):
    original = windows[0] - windows[0].mean()
    other = original * 0.8 + np.random.default_rng(0).normal(2, 5, len(original))
    small, large = (0.01 * np.ptp(original)) ** 2, (0.03 * np.ptp(original)) ** 2
    local = []
    for x, y in zip(*(sliding_window_view(each, 101) for each in (original, other)), strict=True):
        (xx, xy), (_, yy) = np.cov(x, y)
        level = (2 * x.mean() * y.mean() + small) / (x.mean() ** 2 + y.mean() ** 2 + small)
        local.append(level * (2 * xy + large) / (xx + yy + large))

    assert ssim(original[None] + 900, other[None] + 900) == pytest.approx([np.mean(local)])
    assert np.isnan(ssim(np.ones((1, 300)), np.ones((1, 300)))).all()


@pytest.mark.parametrize(
    ("taps", "published"),
    [
        (4, [0.653927556, 0.753272493]),
        (6, [0.427915032, 0.812919643]),
        (14, [0.260371769, 0.686891477]),
    ],
)
def test_fejer_korovkin_filters_are_nielsens(taps, published):
    assert wavelets.fejer_korovkin(taps)[:2] == pytest.approx(published, abs=1e-7)


def test_every_wavelet_rebuilds_a_window_from_its_synthesis_matrix(windows):
    assert len(wavelets.WAVELETS) == 70
    for name in wavelets.WAVELETS:
        levels = wavelets.decomposed(windows[0], name, wavelets.RECOVERY_LEVELS)
        rebuilt = wavelets.synthesis_matrix(name, windows.shape[1]) @ np.concatenate(levels)
        assert rebuilt == pytest.approx(windows[0], abs=1e-5), name
    with pytest.raises(InputError, match="“db99” is not a wavelet"):
        wavelets.wavelet("db99")


def test_halving_finds_the_sparsity_that_trying_each_threshold_does(windows):
    window = windows[-1:] - windows[-1].mean()
    levels = wavelets.decomposed(window, "sym5", LEVELS)
    values, sizes = np.concatenate(levels, axis=1), [each.shape[1] for each in levels]
    for threshold in np.sort(np.abs(values[0]))[::-1]:
        kept = np.where(np.abs(values) >= threshold, values, 0)
        if ssim(window, wavelets.composed(kept, sizes, "sym5", window.shape[1])) >= 0.9:
            break

    assert sparsities(window, "sym5") == pytest.approx([(kept == 0).mean()], abs=0.01)


def test_search_finds_the_wavelet_that_the_windows_were_made_of():
    random = np.random.default_rng(0)
    sizes = [12, 12, 24, 48, 96, 192]
    sparse = random.normal(size=(6, 384)) * (random.random((6, 384)) < 0.06)
    made = wavelets.composed(sparse, sizes, "fk8", 384)

    assert rank_wavelets(made, ["db1", "db4", "fk6", "fk8", "bior4.4"])[0][0] == "fk8"


@pytest.mark.parametrize("codec", list(Codec))
@pytest.mark.parametrize("method", list(Method))
def test_recovery_follows_any_gain_and_offset_and_keeps_a_flat_window_flat(windows, codec, method):
    varied = np.concatenate([windows[-2:], windows[-2:] * 1e-6 + 0.02, np.full((1, 300), 7.0)])
    recovered = recover_packets(packets(varied, codec, pattern=Pattern.ICTL), method)

    scores = ssim(varied, recovered)
    assert scores[:2].min() > (0.8 if codec is Codec.SCATTERED else 0.9)
    assert scores[2:4] == pytest.approx(scores[:2], abs=0.01)
    assert (recovered[-1] == 7).all()


@pytest.mark.parametrize("codec", [Codec.SCATTERED, Codec.BANDED])
def test_quick_bsbl_is_as_faithful_as_the_plain_one(windows, codec):
    sent = packets(windows[::2], codec)
    centred = windows[::2] - windows[::2].mean(axis=1, keepdims=True)
    plain, quick = (
        ssim(centred, solver(sent[0].measured.matrix, "bior4.4").recover(counts(sent))).mean()
        for solver in (PlainBsbl, Bsbl)
    )
    assert quick > plain - 0.01 > 0.6


def test_bsbl_recovers_a_block_sparse_window_only_in_its_own_basis():
    sparse = np.zeros(384)
    sparse[96:120] = np.random.default_rng(0).normal(size=24)
    made = (wavelets.synthesis_matrix("bior3.5", 384) @ sparse)[None]
    sent = packets(made, Codec.SCATTERED, 4, Pattern.SPSW)

    own, other = (recover_packets(sent, Method.BSBL, {Pattern.SPSW: x}) for x in ("bior3.5", "db1"))

    assert np.std(own - made) < 0.02 * made.std() < 0.2 * np.std(other - made)


def test_a_fitted_prior_tells_kinds_of_window_apart():
    random, time_s = np.random.default_rng(0), np.arange(150) / 50
    pace_hz = random.choice([3, 17], (520, 1)) + random.uniform(-0.5, 0.5, (520, 1))
    made = np.sin(2 * np.pi * (pace_hz * time_s + random.random((520, 1))))
    made += random.normal(0, 0.02, made.shape)
    sent = packets(made[:20], Codec.SCATTERED, 4)

    learned, flat = (
        PriorRecovery(sent[0].measured.matrix, prior).recover(counts(sent))
        for prior in (fit_prior(made[20:]), np.zeros((1, 150)))
    )

    assert ssim(made[:20], learned).mean() > 0.9 > 0.6 > ssim(made[:20], flat).mean()
