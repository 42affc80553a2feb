"""People's scoring of recordings: assignments, blinding, adjudication and agreement."""
