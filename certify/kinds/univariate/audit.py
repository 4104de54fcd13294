"""A program is judged by its standard deviation, of either convention, or else by its mean."""

from typing import ClassVar

from certify.auditing.conventions import Conventions
from certify.auditing.tasks import Task

MEAN = Task("Mean", "univariate", lambda _: ["mean"], is_profiled=False)
SD = Task(
    "Standard deviation",
    "univariate",
    lambda _: ["sd", "population_sd"],
    optional=("population_sd",),
)


class UnivariateConventions(Conventions):
    tasks, usual = (MEAN, SD), SD
    stand_ins: ClassVar = {"sd": ("population_sd", "variance", "population_variance")}


CONVENTIONS = UnivariateConventions()
