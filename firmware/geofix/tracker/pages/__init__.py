"""What the display shows. A page has `draw(canvas, tracker)`, and may have `hold(tracker)`.

With NEEDS_TRIP or NEEDS_SKY it asks the tracker to load those parts.
"""
