"""Signals as a reader sees them: derived, filtered and reduced to the width of a screen."""
