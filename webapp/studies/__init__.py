"""Studies, their teams, subjects and sessions, and who may do what in them."""
