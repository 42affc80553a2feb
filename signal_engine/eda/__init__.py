"""Skin conductance: its slow level, and the responses that ride on it."""

from signal_engine.eda.analysis import METHOD_VERSION, EdaParameters, Response, measure_eda

__all__ = ["METHOD_VERSION", "EdaParameters", "Response", "measure_eda"]
