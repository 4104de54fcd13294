from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.program import Task

MOMENT = Task("Moment about zero", "moment", lambda _: ["moment"])


class MomentConventions(Conventions):
    tasks, usual = (MOMENT,), MOMENT
    signature = "x, order"

    def arguments(self, inputs: Inputs) -> list[object]:
        return [inputs.y, inputs.options["order"]]
