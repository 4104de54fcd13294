"""Hunting: samples as for a univariate problem, but fewer, since each takes longer to prove."""

from certify.hunting.drawing import Drawer


class PosteriorDrawer(Drawer):
    most_rows, usual_trials = 2_049, 500
