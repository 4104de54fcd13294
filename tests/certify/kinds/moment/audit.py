from certify.auditing.conventions import Conventions
from certify.auditing.program import Task

MOMENT = Task("Moment about zero", "moment", lambda _: ["moment"])


class MomentConventions(Conventions):
    tasks, usual = (MOMENT,), MOMENT
    signature = "x, order"

    def arguments(self, inputs):
        return [inputs.y, inputs.options["order"]]
