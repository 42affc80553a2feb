"""The AASM's sleep stages."""

EPOCH_S = 30.0
WAKE = "W"
SLEEP_STAGES = ("N1", "N2", "N3", "R")
STAGES = (WAKE, *SLEEP_STAGES)
