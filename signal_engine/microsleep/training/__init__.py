"""Rebuild the shipped model and its card. Needs the `train` extra; scoring does not."""

from signal_engine.microsleep.training.rebuild import train

__all__ = ["train"]
