"""Several scorings of one recording: how well they agree, and where they do not."""
