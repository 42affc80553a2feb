"""The web application and the command line. Nothing in it is public Python API."""
