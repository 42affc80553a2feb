"""Compressing windows of signal, and getting them back."""
