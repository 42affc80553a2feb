"""Rebuild the shipped models and their cards from the public data sets."""

from signal_engine.microsleep.training.rebuild import train

__all__ = ["train"]
