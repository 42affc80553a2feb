"""Arrays in, typed results out."""
