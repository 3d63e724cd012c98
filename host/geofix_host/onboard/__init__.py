"""Scripts that the host sends to a board and runs from RAM."""
