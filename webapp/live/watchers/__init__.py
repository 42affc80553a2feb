"""Each watches one thing in a stream, and says when someone should be told."""
