"""Rebuilding the shipped recognisers from the public data sets."""
