"""Planting faults in a copy of the crate, and counting those that are detected."""
