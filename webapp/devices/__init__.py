"""Devices, their assignments to sessions, and the streams that their bridges send."""
