"""Turns candidate sounds into intervals, for the segmenters of both papers.

`contour` measures the energy, and `period` finds the likely heart periods in it. `pairing` joins
candidates into possible beats. `beat_search` finds the best run of beats every quarter of a second,
and `timeline` makes its proposals final.
"""
