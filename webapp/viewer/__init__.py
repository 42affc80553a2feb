"""The trace viewer: its page, montages, and the pages of signal that it draws."""
