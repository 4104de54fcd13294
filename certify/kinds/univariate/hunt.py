"""Hunting: a sample is quick to prove, and so can be long enough to cross a large block."""

from certify.hunting.drawing import Drawer


class SampleDrawer(Drawer):
    most_rows = 2**17 + 1
