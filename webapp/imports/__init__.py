"""How files get in: resumable uploads, reading, the import page and device profiles."""
