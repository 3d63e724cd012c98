"""Each built-in board file: compiled for its CPU, and run."""

import pytest

from geofix_host.boards import board_files
from geofix_host.compiler import build
from geofix_host.deploy.contents import MAIN
from scenes import EXAMPLES, HERE

POWER_CHIP = 0x34  # of a T-Beam
# CPU; UART, tx, rx; sda, scl
WIRING = {
    "pico": ("armv6m", 0, 0, 1, 4, 5),
    "pico-w": ("armv6m", 0, 0, 1, 4, 5),
    "esp32-s3": ("xtensawin", 1, 17, 18, 8, 9),
    "esp32-s3-octal": ("xtensawin", 1, 17, 18, 8, 9),
    "tbeam-axp192": ("xtensawin", 1, 12, 34, 21, 22),
    "pico2": ("armv7emsp", 0, 0, 1, 4, 5),
    "pico2-w": ("armv7emsp", 0, 0, 1, 4, 5),
    "pico-l76b": ("armv6m", 0, 0, 1, 4, 5),
    "esp32": ("xtensawin", 2, 17, 16, 21, 22),
    "esp32-c3": ("rv32imc", 1, 4, 5, 8, 9),
    "tbeam": ("xtensawin", 1, 12, 34, 21, 22),
}


@pytest.fixture
def power_chip(field):
    return field.add_chip(POWER_CHIP, b"\x82" * 256)


def assert_the_uart_is_right(field, name):
    _, uart, tx, rx, _, _ = WIRING[name]
    opened = {"baudrate": 9600, "tx": tx, "rx": rx, "rxbuf": 512, "txbuf": 2064}
    assert field.buses[f"UART {uart}"] == opened


@pytest.mark.usefixtures("power_chip")
@pytest.mark.parametrize("name", board_files.built_in())
def test_board(field, name):
    cpu, _, _, _, sda, scl = WIRING[name]
    source = board_files.load(name)
    assert build.compile_source(source, name, cpu).startswith(b"M\x06")
    assert board_files.build_of(source, None).cpu.architecture == cpu
    field.start(source, MAIN).receiver.play(HERE, baud=9600)
    field.sleep(0.9)
    assert_the_uart_is_right(field, name)
    assert field.buses["I2C 0"] == {"sda": sda, "scl": scl}
    assert [line["lon"] for line in field.console()] == [pytest.approx(HERE[1], abs=2e-9)]


@pytest.mark.parametrize(
    ("name", "registers"),
    [
        ("tbeam", {0x94: 0x9C, 0x90: 0x86, 0x6A: 0x87, 0x18: 0x86, 0x50: 0x90, 0x30: 0x80}),
        ("tbeam-axp192", {0x28: 0x8F, 0x26: 0xE8, 0x12: 0x8B}),
    ],
)
def test_a_tbeam_powers_its_receiver_and_leaves_other_bits(field, power_chip, name, registers):
    field.start(board_files.load(name), MAIN)
    assert power_chip.written == [(at, bytes([value])) for at, value in registers.items()]


@pytest.mark.parametrize("name", board_files.built_in())
def test_one_program_opens_the_right_uart_on_every_board(field, power_chip, name):
    program = (EXAMPLES / "first_fix.py").read_text()
    field.start(board_files.load(name), program).receiver.play(HERE, baud=9600)
    field.wait_for("44.06872427", 5)
    assert_the_uart_is_right(field, name)
    assert bool(power_chip.written) == name.startswith("tbeam")
