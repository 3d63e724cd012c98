"""The link to a board, real or emulated."""
