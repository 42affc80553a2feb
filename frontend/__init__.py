"""Templates, styles, scripts and report templates, served as they are written."""
