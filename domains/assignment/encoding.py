"""The variables that rules are stated on."""

import random
from collections.abc import Sequence

from planloom.core import Codes, Encoding, Model, Var
from planloom.domains.assignment.reading import Workload


class AssignmentEncoding(Encoding):
    """`agent[job]` is the agent that does the job."""

    def __init__(self, model: Model, problem: Workload) -> None:
        super().__init__(model)
        self.agent = [
            self.choose({agent: (job, agent) for agent in problem.agents}, f"agent of job {job}")
            for job in problem.jobs
        ]

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var]:
        """All the jobs of a few agents."""
        luck = {agent: rng.random() for agent in self.agent[0].domain}
        return sorted(self.agent, key=lambda variable: luck[variable.value(codes)])[:size]
