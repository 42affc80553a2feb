"""Which seconds of each channel can be used, and why the others cannot."""

from signal_engine.quality.analysis import METHOD_VERSION, assess_quality, method_card

__all__ = ["METHOD_VERSION", "assess_quality", "method_card"]
