"""Circuit: successors differ, and a chain of fixed successors may close only once it holds every node."""

from collections.abc import Sequence

from planloom.core.engine.all_different import post_all_different
from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.linear import post_linear
from planloom.core.engine.memory import BODY, CIRCUIT, FAILED, FIXED, SLOW_QUEUE, WORK
from planloom.core.engine.terms import code_of, listed
from planloom.core.engine.variables import HIGH, LOW, SIZE, remove
from planloom.core.kernels import Array, bare_kernel

COUNT, NODES = BODY, BODY + 1
# A node: its successor variable, the node at each position, and whether a fixed successor leads here.
SUCCESSOR, TARGETS, ENTERED, NODE_SIZE = range(4)


def post_circuit(layout: Layout, successors: Sequence[Operand]) -> None:
    count = len(successors)
    successors = [listed(layout, successor, range(count)) for successor in successors]
    # These are in an earlier queue, so the kernel below meets only distinct successors within range.
    for successor in successors:
        post_linear(layout, 0, code_of(layout, successor), count - 1)
    post_all_different(layout, successors)
    cells = [cell for variable, codes in successors for cell in (variable, layout.shared_block(codes), 0)]
    circuit = layout.propagator(CIRCUIT, SLOW_QUEUE, [count, *cells])
    layout.watch(circuit, (successor.variable for successor in successors), FIXED)


@bare_kernel
def propagate_circuit(memory: Array, circuit: int) -> None:
    count, nodes = memory[circuit + COUNT], circuit + NODES
    memory[WORK] += 1 + count
    this_run = memory[WORK]
    for number in range(count):
        following = _following(memory, nodes, number)
        if following >= 0:
            memory[nodes + NODE_SIZE * following + ENTERED] = this_run
    in_chains = 0
    for start in range(count):
        if memory[nodes + NODE_SIZE * start + ENTERED] != this_run:
            end, length = _walk(memory, nodes, start)
            in_chains += length
            if length < count and _forbid(memory, nodes + NODE_SIZE * end, start):
                return
    # Nodes outside every chain lie on closed loops.
    if in_chains < count and (in_chains or _walk(memory, nodes, count - 1)[1] < count):
        memory[FAILED] = 1


@bare_kernel
def _following(memory: Array, nodes: int, number: int) -> int:
    """The node after this one, or -1 while that is open."""
    node = nodes + NODE_SIZE * number
    successor = memory[node + SUCCESSOR]
    return int(memory[memory[node + TARGETS] + memory[successor + LOW]]) if memory[successor + SIZE] == 1 else -1


@bare_kernel
def _walk(memory: Array, nodes: int, start: int) -> tuple[int, int]:
    """The last node of the chain or loop that begins here, and its length."""
    end, length = start, 1
    following = _following(memory, nodes, end)
    while following >= 0 and following != start:
        end, length = following, length + 1
        following = _following(memory, nodes, end)
    return end, length


@bare_kernel
def _forbid(memory: Array, node: int, target: int) -> bool:
    """Returns whether that fixed the successor. The chains have then changed, and the propagator will run again."""
    successor = memory[node + SUCCESSOR]
    for position in range(memory[successor + LOW], memory[successor + HIGH] + 1):
        if memory[memory[node + TARGETS] + position] == target:
            remove(memory, successor, position)
    return bool(memory[successor + SIZE] == 1)
