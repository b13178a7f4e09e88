"""The forward search of Riani (2004), section 3."""
