"""Benchmarks that report one field of a record."""

import math


def tracker(field, unit):
    def track(self, *_parameters):
        value = self.record.get(field)
        return math.nan if value is None else value

    track.unit = unit
    return track
