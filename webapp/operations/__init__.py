"""For whoever runs the server: checks, metrics, backups."""
