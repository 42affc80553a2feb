"""Models fitted on a study's own reviews, and the pages of its model registry."""
