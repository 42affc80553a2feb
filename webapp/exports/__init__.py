"""A study as tables, EDF+, BIDS or FHIR, de-identified unless asked otherwise."""
