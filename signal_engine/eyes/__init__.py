"""What the eyes do, from EOG."""
