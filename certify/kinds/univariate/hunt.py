"""Hunting: a sample is quick to prove, so it can be longer than the blocks that programs sum in."""

from certify.hunting.drawing import Drawer


class SampleDrawer(Drawer):
    most_rows = 2**17 + 1
