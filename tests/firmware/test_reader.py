from fake_uart import FakeUart
from geofix.receiver import Reader
from support import gga, rmc


def drain(reader):
    return [fix.copy() for fix in (reader.poll() for _ in range(50)) if fix]


def test_an_epoch_comes_when_the_line_goes_quiet(ticks):
    ticks[0] = 2**30 - 10  # about to wrap
    reader = Reader(FakeUart(gga() + rmc()))
    assert drain(reader) == []
    ticks[0] += 20
    assert [fix.iso_time() for fix in drain(reader)] == ["2026-12-24T12:00:00.000Z"]
    ticks[0] += 600_000
    assert drain(reader) == []


def test_a_backlog_loses_nothing(ticks):
    reader = Reader(FakeUart(b"".join(gga(clock=f"1200{s:02}.0") for s in range(30))))
    assert [fix.time_ms // 1000 % 60 for fix in drain(reader)] == list(range(29))


def test_it_learns_that_a_receiver_pauses_inside_an_epoch(ticks):
    reader, fixes = Reader(FakeUart()), []
    for second in range(5):
        for data, pause_ms in ((gga(clock=f"12000{second}.0"), 60), (rmc(f"12000{second}.0"), 940)):
            reader.uart.waiting = data
            fixes += drain(reader)
            ticks[0] += pause_ms
            fixes += drain(reader)
    assert [fix.date for fix in fixes] == [None, None, 20261224, 20261224, 20261224]


def test_a_read_that_gives_none(ticks):
    uart = FakeUart(gga())
    uart.readinto = lambda buffer, count: None
    assert drain(Reader(uart)) == []
