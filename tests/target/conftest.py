import pytest


@pytest.fixture
def pico_board(board):
    if not board.pico:
        pytest.skip("needs the emulated Pico: its UART, its CPU or its heap")
    return board


@pytest.fixture
def is_quick(board):
    """QEMU is a hundred times as fast as the emulated Pico, so it takes the large samples."""
    return board.info.counts_instructions
