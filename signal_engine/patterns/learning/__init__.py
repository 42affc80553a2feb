"""Fitting and testing recognisers on marked recordings, for the app and the command line."""
