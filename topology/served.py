"""Moved to `topology.drawn`."""

from topology.drawn import drawn_diameter

__all__ = ["drawn_diameter"]
