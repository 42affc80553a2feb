"""Skin conductance: its slow level, and the responses that ride on it."""
