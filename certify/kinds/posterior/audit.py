"""Auditing: a sampler gets one column, and is judged by its posterior means."""

from certify.auditing.conventions import Conventions
from certify.auditing.program import Task

POSTERIOR = Task("Posterior means", "posterior", lambda _: ["mu_mean", "sigma_mean"])


class PosteriorConventions(Conventions):
    tasks, usual = (POSTERIOR,), POSTERIOR
