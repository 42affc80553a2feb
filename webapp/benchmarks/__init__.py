"""`auricle benchmark`: speed and memory, as ratios from one run."""
