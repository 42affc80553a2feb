"""Background work. The row in the database is the truth; the broker only wakes a worker."""
