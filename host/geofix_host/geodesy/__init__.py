"""The reference conversions, the six words, sample points and the catalog of methods."""
