"""`auricle bridge`: from a source to the spool, and from the spool to the server."""
