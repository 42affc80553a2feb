"""The `.pros` format, which docs/pros-format.md specifies."""
