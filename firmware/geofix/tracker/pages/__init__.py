"""What the display shows. A page has `draw(canvas, tracker)`, and may have `hold(tracker)`."""
