"""Compiling geofix and putting it on a board."""
