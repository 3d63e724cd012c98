def test_outage(board):
    board.start("app.py")  # runs on, as main.py would
    board.receiver.play("route.gpx", outages=[(4, 9)])
    board.wait_for("found")
    assert any("151.2153" in row for row in board.display.text())
    board.wait_for("lost")
    assert b"PMTK605" in board.receiver.received


def test_a_cold_start_and_a_power_cut(board):
    board.start("app.py")
    board.receiver.play("route.gpx", cold_start=5, maker="mediatek")
    board.sleep(4)
    assert "found" not in board.output
    board.wait_for("found", timeout=3)
    board.power_cut()
    board.wait_for("found", timeout=5)
