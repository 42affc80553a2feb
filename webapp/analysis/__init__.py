"""Runs of the signal engine and the events they propose."""
