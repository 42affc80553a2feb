"""Page and API plumbing that knows nothing of studies."""
