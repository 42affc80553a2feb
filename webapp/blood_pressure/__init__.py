"""Blood pressure: protocols, readings and their review, alerts, calibration and validation."""
