"""Rebuilding the shipped detector from the public data sets, and testing it."""
