"""The public API of PROS. The work is in `signal_engine.patterns` and `signal_engine.recovery`."""

from signal_engine.patterns.analysis import PatternParameters, find_patterns
from signal_engine.patterns.device import Device, Sighting
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.profiles import PROFILES, Profile, Rule
from signal_engine.recovery.matrices import Codec
from signal_engine.recovery.recovering import Method, recover_packets
from signal_engine.recovery.search import rank_wavelets
from signal_engine.recovery.similarity import ssim

__all__ = [
    "PROFILES",
    "Codec",
    "Device",
    "Method",
    "Pattern",
    "PatternParameters",
    "Profile",
    "Rule",
    "Sighting",
    "find_patterns",
    "rank_wavelets",
    "recover_packets",
    "ssim",
]
