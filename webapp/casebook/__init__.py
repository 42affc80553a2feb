"""Medications, adverse events, deviations and data queries."""
