"""Reports from draft to signature, and each session's outcomes."""
