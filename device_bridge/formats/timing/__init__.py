"""When each sample was taken, from counters and from timestamps that may only mark arrival."""
