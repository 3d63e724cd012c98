"""The page that shows how the link, the reports and the corrections are going."""

from geofix._viper import const
from geofix.tracker import Page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Canvas, Tracker

_FAULT_ROWS = const(3)
_COLUMNS = const(16)


class NetworkPage(Page):
    needs_a_fix = False

    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        if not tracker.network:
            canvas.row(2, "No network")
            return
        status = tracker.network.status()
        link = "Link " + status["link"]
        waiting = f"{status['waiting']} wait" if "waiting" in status else ""
        canvas.row(1, link if len(link + waiting) < _COLUMNS else status["link"].upper(), waiting)
        if tracker.ntrip:
            canvas.row(
                2, "RTCM age", tracker.units.span(status["age"]) if "age" in status else "none"
            )
        elif tracker.reporter:
            canvas.row(2, "Sent", status["sent"])
        else:
            canvas.row(2, status.get("address", ""))
        if "fault" not in status:
            canvas.row(3, "No fault")
            if "id" in status:
                canvas.row(5, "ID", status["id"])
            return
        canvas.row(3, "Fault", tracker.units.span(status["faultAge"]) + " ago")
        rows = [""]
        for word in status["fault"].split():
            if len(rows[-1] + word) > _COLUMNS and rows[-1]:
                rows.append("")
            rows[-1] += word + " "
        # The end of a fault tells more than the server's name at its start.
        for row, text in enumerate(rows[-_FAULT_ROWS:]):
            canvas.row(4 + row, text.strip())
