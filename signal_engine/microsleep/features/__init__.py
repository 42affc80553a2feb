"""What the model sees of each second. Every feature is a ratio of powers, so gain cancels."""
