from planloom.core import AllDifferent, Constraint, Model, total


def queens(size):
    model = Model()
    rows = [model.int_var(0, size - 1) for _ in range(size)]
    for slope in 0, 1, -1:
        model.add(AllDifferent([model.define(row + slope * column) for column, row in enumerate(rows)]))
    return model


def paper_example():
    model = Model()
    w, x, y, z = (model.choice(values) for values in ([0, 1, 2], [1, 2, 3], [3, 4], [5, 7, 8]))
    model.add(x + y == z)
    model.add(y + z + w == 11)
    return model, (w, x, y, z)


def goal_values(model, codes):
    return tuple(goal.sum.value(codes) for goal in model.goals)


class Distinct(Constraint):
    """Remembers which variables it has dealt with, so it is wrong unless its state is undone."""

    def __init__(self, variables):
        self._variables = variables

    @property
    def variables(self):
        return self._variables

    def holds(self, codes):
        return len({x.value(codes) for x in self.variables}) == len(self.variables)

    def propagate(self, domains, state):
        done = state.setdefault("done", set())
        for variable in self.variables:
            if domains.is_fixed(variable) and variable not in done:
                done.add(variable)
                for other in set(self.variables) - {variable}:
                    domains.remove(other, domains.value(variable))


def pigeons(count):
    """One hole too few, stated so that propagation cannot see it."""
    model = Model()
    holes = [model.int_var(1, count - 1) for _ in range(count)]
    for hole in range(1, count):
        model.add(total(each == hole for each in holes) <= 1, "one in each hole")
    return model
