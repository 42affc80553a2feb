"""Seizure monitoring: triage, a subject's figures, the diary, and SzCORE tables."""
