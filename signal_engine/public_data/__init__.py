"""The public data sets on which the shipped models are fitted and tested."""
