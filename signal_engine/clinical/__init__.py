"""Clinical rules, applied to events whoever or whatever scored them."""
