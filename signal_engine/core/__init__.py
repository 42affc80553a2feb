"""The types that every method takes and returns."""
