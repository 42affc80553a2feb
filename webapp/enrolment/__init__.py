"""A study's design, and a subject's way through it from screening to the end."""
