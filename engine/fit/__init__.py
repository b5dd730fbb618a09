"""Refines the first estimate: renders the slices, compares them with the frames, and corrects.

Read in this order: `objective` (what is minimised), `params` (with what weights), `state` (over
what), `observations` (against what), `schedule` (in what order) and `updates` (how).
"""
