"""Judging and timing code on a board, against the reference."""
