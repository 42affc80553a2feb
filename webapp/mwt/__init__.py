"""The Maintenance of Wakefulness Test: trials, results and their report."""
