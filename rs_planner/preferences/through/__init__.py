"""The legs of a path through waypoints: their headings, their strokes and their near misses."""
