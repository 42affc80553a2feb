"""Sensor studies, the bench tests of any recording, and the guided calibration of the eyes."""
