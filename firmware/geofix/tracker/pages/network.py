"""The link, the reports that wait, the age of the corrections, and the last fault."""

from geofix.tracker._status import span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ANY_TIME = True  # once the button has chosen it, it shows even without a fix
_FAULT_ROWS, _WIDTH = 3, 16


def draw(canvas: "Any", tracker: "Any") -> None:
    if not tracker.network:
        canvas.row(2, "No network")
        return
    state = tracker.network.state()
    canvas.row(1, "Link " + state["link"], f"{state['waiting']} wait" if "waiting" in state else "")
    if tracker.ntrip:
        canvas.row(2, "RTCM age", span(state["age"]) if "age" in state else "none")
    elif tracker.reporter:
        canvas.row(2, "Sent", state["sent"])
    else:
        canvas.row(2, state.get("address", ""))
    if "fault" not in state:
        canvas.row(3, "No fault")
        return
    canvas.row(3, "Fault", span(state["faultAge"]) + " ago")
    rows = [""]
    for word in state["fault"].split():
        if len(rows[-1] + word) > _WIDTH and rows[-1]:
            rows.append("")
        rows[-1] += word + " "
    # The end of a fault tells more than the server's name at its start.
    for row, text in enumerate(rows[-_FAULT_ROWS:]):
        canvas.row(4 + row, text.strip())
