"""Uploaded files, their channels and their traces."""
