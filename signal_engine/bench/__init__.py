"""Tests of a new sensor: alpha, agreement with a reference, suppression, noise and impedance."""

from signal_engine.bench.alignment import AlignmentParameters, align
from signal_engine.bench.alpha import AlphaParameters, compare_alpha
from signal_engine.bench.impedance import ImpedanceParameters, measure_impedance
from signal_engine.bench.noise import NoiseParameters, measure_noise
from signal_engine.bench.suppression import SuppressionParameters, measure_suppression

METHOD_VERSION = "1"

__all__ = [
    "METHOD_VERSION",
    "AlignmentParameters",
    "AlphaParameters",
    "ImpedanceParameters",
    "NoiseParameters",
    "SuppressionParameters",
    "align",
    "compare_alpha",
    "measure_impedance",
    "measure_noise",
    "measure_suppression",
]
