"""Fit a model on a site's own scored recordings, and measure any model on them."""
