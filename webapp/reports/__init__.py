"""PDF rendering."""
