"""Following open streams: provisional figures, alerts, and the pages that show them."""
