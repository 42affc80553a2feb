"""People, passwords and API tokens."""
