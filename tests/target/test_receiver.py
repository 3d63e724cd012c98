import random
import re

import pytest

import field_cases
import lossy_streams
import messages
from board_pairs import REAL
from geofix_host.checks import bench, compare
from geofix_host.errors import BoardError, BoardOutOfMemory
from geofix_host.onboard import decoding
from geofix_host.simulator import simulation
from support import ROOT, VALID_EPOCHS, gga

PICO_HEAP_BYTES = 230_000
FILL_THE_HEAP = "import gc\nkept = []\nwhile gc.mem_free() > 15000: kept.append(bytes(2000))\n"


@pytest.mark.slow_on_the_pico
def test_field_cases(board):
    for name, (data, _, _) in field_cases.CASES.items():
        board.helper("decoding", "begin", 20190407, field_cases.options(name))
        rows = board.helper("decoding", "feed", data, True)
        field_cases.check(name, compare.fixes_of(rows), board.helper("decoding", "counters")[1])


def check_capture(board, data):
    fixes = compare.board_epochs(board, data)
    verdict = compare.judge_decoding(fixes, compare.host_epochs(data), (0, 0, 0))
    assert verdict.differences == []
    return verdict.board_valid


@pytest.mark.slow_on_the_pico
def test_captures(board, sized, captures):
    most_bytes = 20_000 if board.pico else sized(None, 10_000, 1500)
    for name, valid in VALID_EPOCHS.items():
        data = (captures / name).read_bytes()
        part = data[:most_bytes]
        found = check_capture(board, part)
        if part == data:
            assert found == valid, name


@pytest.mark.slow_on_the_pico
def test_messages_that_no_capture_has(board):
    for build in (messages.sirf_41, messages.skytraq_df, messages.casic_pv, messages.casic_sol):
        assert check_capture(board, build(0) + build(1000)) == 2


@pytest.mark.slow_on_the_pico
def test_losses_that_keep_the_checksum(board):
    for seed in range(6):
        place, data = lossy_streams.stream(seed)
        fixes = [fix for fix in compare.board_epochs(board, data) if fix["valid"]]
        assert fixes
        for fix in fixes:
            height_m = fix["height_mm"] and fix["height_mm"] / 1000
            position = (fix["llh"][0] / 1e7, fix["llh"][1] / 1e7, height_m)
            assert lossy_streams.error_m(place, *position) < lossy_streams.FARTHEST_M, seed


@pytest.mark.slow
@pytest.mark.boards("emu:xtensa", "emu:rv32", REAL)  # test_captures gives emu:m33 the whole
@pytest.mark.parametrize("name", VALID_EPOCHS)
def test_whole_captures(board, captures, name):
    assert check_capture(board, (captures / name).read_bytes()) == VALID_EPOCHS[name]


@pytest.mark.slow_on_the_pico
def test_viper_matches_the_twin_on_cut_and_damaged_input(board, is_quick):
    """The twin would raise on any index outside a buffer, so agreement clears viper of that too."""
    rng = random.Random(1)
    samples = [case[0][:400] for case in field_cases.CASES.values()]
    samples += map(messages.framed, messages.TEXT | messages.BINARY)
    stream = bytearray()
    while len(stream) < (40_000 if is_quick else 8000):
        stream += rng.choice(samples) + rng.randbytes(rng.choice([0, 0, 9, 300]))
        stream += messages.ubx_frame(
            rng.choice([1, 2, 3, 6, 7, 0x13, 0x14]), bytes(8) + rng.randbytes(84)
        )
        stream[-rng.randrange(1, 200) % len(stream)] = rng.randrange(256)
    everything = (decoding.ANY_DATE, {"protocols": "all", "sky": True})
    decoding.begin(*everything)
    expected = decoding.feed(bytes(stream), True)
    board.helper("decoding", "begin", *everything)
    rows = []
    for start in range(0, len(stream), 2000):
        piece = bytes(stream[start : start + 2000])
        rows += board.helper(
            "decoding", "feed", piece, start + 2000 >= len(stream), rng.choice([1, 7, 64, 2000])
        )
    assert rows == expected
    assert board.helper("decoding", "counters") == decoding.counters()
    assert board.helper("decoding", "sky") == decoding.sky()
    assert sum(row[2] for row in rows) > 10


@pytest.mark.slow_on_the_pico
def test_no_heap_once_running(board):
    lost = gga(quality=0, clock="130000.00") + gga("1.0,N,-1.0,W") + b"\xff" * 300
    each = b"".join(
        case[0][:400]
        for name, case in field_cases.CASES.items()
        if not re.search("android|modem|datum|wgs", name)
    )
    each += b"".join(messages.framed(n) for n in messages.TEXT | messages.BINARY if n[0] != "+")
    each += b"".join(data + lost for _, data in simulation.track(2))
    board.helper("decoding", "begin_timing", {"protocols": "all", "sky": True})
    for _ in range(2):  # the first time round is the start, which may use the heap
        steps = [
            board.helper("decoding", "time_feed", each[at : at + 1024], 256)
            for at in range(0, len(each), 1024)
        ]
    assert [heap for _, heap, _ in steps] == [0] * len(steps)
    assert steps[-1][2] > 100  # epochs, so the input was understood


def test_ram(pico_board):
    """Only a ceiling: a decoder for both usual protocols leaves most of a Pico's heap free."""
    text, binary = simulation.nmea(0) + simulation.nmea(1), simulation.ubx(0) + simulation.ubx(1)
    assert 0 < bench.decoder_ram(pico_board, text[:900] + binary)[1] <= PICO_HEAP_BYTES // 3


@pytest.mark.slow_on_the_pico
def test_wider_items_are_refused(board):
    board.run("from array import array\nfrom geofix.receiver import Decoder\nd = Decoder(bool)")
    for buffer in ("array('H', [36])", "memoryview(array('i', [36]))", "[36]"):
        with pytest.raises(BoardError, match="TypeError: feed takes bytes"):
            board.run(f"d.feed({buffer})")
    board.run(f"d.feed(memoryview(array('B', {gga()!r})))")
    assert board.evaluate("d.good") == 1


@pytest.mark.slow_on_the_pico
def test_no_room_for_the_decoder_is_explained(pico_board):
    pico_board.write_file("/boot.py", FILL_THE_HEAP)
    try:
        with pytest.raises(BoardOutOfMemory, match="boot.py"):
            bench.decoder_ram(pico_board, gga())
    finally:
        pico_board.run("del kept\nimport os\nos.remove('/boot.py')")


@pytest.mark.slow_on_the_pico
def test_text_forms(board):
    board.run("from geofix.receiver import Decoder\nfixes = []\nd = Decoder(fixes.append)")
    board.call("d.feed", gga())
    board.call("d.flush")
    assert board.evaluate("[f() for f in (fixes[0].degrees, fixes[0].dms, fixes[0].clock)]") == [
        ("44.068724278", "-121.312757202"),
        ("44 04 07.4074008 N", "121 18 45.9259272 W"),
        "12:00:00.000",
    ]


@pytest.mark.slow_on_the_pico
def test_set_up_over_the_uart(pico_board):
    pico_board.run(
        "from machine import UART\nfrom geofix.receiver import setup\nuart = UART(0, 38400)"
    )
    pico_board.pico.uart_sent.clear()
    assert pico_board.evaluate("setup.mediatek_set_rate(uart, 5, 50)") is False
    assert pico_board.pico.uart_sent == b"$PMTK220,200*2C\r\n"
    pico_board.feed_uart(gga() * 200, baud=38400)
    assert (
        pico_board.evaluate("setup.find_baud_rate(lambda rate: UART(0, rate), listen_ms=100)")
        == 38400
    )


def run_example(board, name, last_line):
    """Runs until it prints a line that begins with `last_line`."""
    board.run(
        "import builtins\nlines = []\ndef show(*parts):\n lines.append(' '.join(map(str, parts)))\n"
        f" if lines[-1].startswith({last_line!r}): raise SystemExit\n"
    )
    board.write_file("/example.py", (ROOT / "firmware/examples" / name).read_text())
    # The first epochs go to finding the baud rate.
    epochs = [(0.9 + n / 9, gga(clock=f"1200{n:02}.00")) for n in range(30)]
    board.pico.feed_uart(epochs, 9600)
    board.run("try: exec(open('/example.py').read(), {'print': show})\nexcept SystemExit: pass", 90)
    return board.evaluate("lines")


def test_first_fix_example(pico_board):
    assert run_example(pico_board, "first_fix.py", "None") == [
        "None 44.068724278 -121.312757202 1108750"
    ]


@pytest.mark.slow_on_the_pico
def test_asyncio_example(pico_board):
    lines = run_example(pico_board, "with_asyncio.py", "12:00:29")  # no later epoch ends this one
    assert sum("('44 04.12345668 N', '121 18.76543212 W')" in line for line in lines) >= 25
    assert any(line.startswith("messages:") for line in lines)


@pytest.mark.slow
def test_survey_example(pico_board):
    place, spread = run_example(pico_board, "survey_point.py", "spread")
    assert [float(word) for word in place.split()[3:]] == pytest.approx(
        [44.068724278, -121.312757202, 1108.75], rel=5e-7
    )
    assert spread == "spread: 0 mm"


@pytest.mark.slow_on_the_pico
def test_a_sky_for_a_receiver_that_sends_only_nmea(board):
    board.run("from geofix.receiver import Decoder, Sky\nd = Decoder(bool)\ns = Sky(d)")
    board.run(f"d.feed({simulation.nmea(0)!r})\nd.flush()")
    assert board.evaluate("len(s)") == 23
