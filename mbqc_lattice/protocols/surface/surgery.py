"""Cuts the rows' tasks into sweeps of lattice surgery. In each, all tasks start that find room on the floor.

A link takes two sweeps and a helper patch. The helper enters, and is measured together with one row. It is then
measured with the other row, on its other Pauli, and is read. A quarter turn measures the row together with a helper in
|Y>, and reads that. In both cases the outcomes only call for Pauli corrections, which go into the frames.

A T gate measures the row together with a helper in T|+>. If that gives 0 the helper must be read in X, and if not in Y.
So the helper gets a quarter turn that takes Y to Z, and meanwhile the decoder settles the outcome. Any other rotation
copies the row's Pauli to a helper in |+>, waits a sweep for the decoder, and reads the helper at the angle.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile

from ...planning.readiness import Readiness
from ...program.classical import TRUE, Parity
from ...program.model import Program
from ...schedule.control import FrameFlip
from .cells import OTHER_PAULI, pauli_at
from .floor import Cell, Floor, block_at
from .steps import Merge, Step, side_towards, with_magic_made_apart
from .tracking import Enter, Flip, Link, Read, Rotate, Task, Turn

_STARTS = {"Z": "I", "X": "H"}
_LOOK_AHEAD = 8  # among the links of a row that commute


class Unroutable(Exception):
    """On this floor, some task never finds room."""


class Surgery:
    """`steps` are the sweeps, and `final_flips` what is left to do after the last."""

    def __init__(self, program: Program, tasks: Sequence[Sequence[Task]], floor: Floor) -> None:
        self._floor = floor
        self._queues = [deque(row) for row in tasks]
        self._ready = Readiness(program.interface.products)
        self._variables = program.unused_variables()
        self.helpers = 0
        self._spare_helpers: list[int] = []
        self._present = {row: floor.homes[row] for row in program.interface.inputs}
        self._free_from = [0] * len(tasks)  # the first sweep in which each row can start a task
        # A row enters as late as it can, so its start and its first flips wait here.
        self._unborn: dict[int, tuple[str, list[FrameFlip]]] = {}
        self._y_states: dict[int, int] = {}  # by row: the helper that waits in |Y> for its next turn
        self._upcoming = deque(Step() for _ in range(4))
        self.steps: list[Step] = []
        self.final_flips: list[FrameFlip] = []
        while self._plan_sweep():
            pass
        self.steps = list(with_magic_made_apart(self.steps))

    def _plan_sweep(self) -> bool:
        now, step = len(self.steps), self._upcoming[0]
        step.taken.update(self._present[helper] for helper in self._y_states.values())
        free = [row for row, queue in enumerate(self._queues) if queue and self._free_from[row] <= now]
        for row in free:
            self._do_what_needs_no_room(row)
        # The rows with the most left to do choose first.
        for row in sorted(free, key=lambda row: -len(self._queues[row])):
            if self._queues[row] and self._free_from[row] <= now:
                self._start_task(row)
        for row, queue in enumerate(self._queues):
            if queue and self._free_from[row] <= now + 1 and row not in self._y_states:
                self._prepare_y_state(row)
        if not (now or step.has_rounds or step.reads or any(self._queues)):
            step.waits = True  # open inputs with nothing to do still need a sweep
        if not (step.has_rounds or step.reads):
            if any(self._queues):
                raise Unroutable
            self.final_flips = step.flips
            return False
        self._present |= step.cells
        step.cells = dict(self._present)
        for row in step.reads:
            del self._present[row]
            self._spare_helpers += [row] if row >= len(self._queues) else []
        self.steps.append(self._upcoming.popleft())
        self._upcoming.append(Step())
        return True

    def _do_what_needs_no_room(self, row: int) -> None:
        queue, step, now = self._queues[row], self._upcoming[0], len(self.steps)
        while queue:
            task = queue[0]
            if isinstance(task, Enter):
                self._unborn[row] = (task.start, [])
            elif isinstance(task, Flip) and self._ready.is_known_by(task.when, now):
                (self._unborn[row][1] if row in self._unborn else step.flips).append(
                    FrameFlip(row, task.pauli, task.when)
                )
            else:
                break
            queue.popleft()
        if row in self._unborn and (not queue or isinstance(queue[0], Read)):
            self._make_present(row, step)
            self._free_from[row] = now + 1
        elif queue and isinstance(task := queue[0], Read):
            step.reads[row] = task
            self._ready.measured(task.variable, now)
            self._free_from[row] = now + 1
            queue.popleft()

    def _make_present(self, row: int, step: Step) -> None:
        if row in self._unborn:
            step.enters[row], flips = self._unborn.pop(row)
            step.flips += flips
            step.cells[row] = self._floor.homes[row]

    def _new_helper(self, cell: Cell) -> int:
        if not self._spare_helpers:
            self._spare_helpers.append(len(self._queues) + self.helpers)
            self.helpers += 1
        helper = self._spare_helpers.pop()
        self._upcoming[0].cells[helper] = cell
        return helper

    def _merge(self, step: Step, row: int, helper: int, bus: list[Cell]) -> Parity:
        self._make_present(row, step)
        step.merges.append(Merge(row, helper, bus, next(self._variables)))
        step.taken.update(bus)
        return Parity.of(step.merges[-1].variable)

    def _read_helper(self, step: Step, helper: int, pauli: str) -> Parity:
        step.reads[helper] = Read(pauli, next(self._variables))
        return Parity.of(step.reads[helper].variable)

    def _next_links(self, row: int) -> Iterator[Link]:
        """Links on the same Pauli commute, so any of those at the front can go first."""
        links = (task if isinstance(task, Link) else None for task in islice(self._queues[row], _LOOK_AHEAD))
        first = self._queues[row][0] if self._queues[row] else None
        return filter(
            None, takewhile(lambda link: link and isinstance(first, Link) and link.pauli == first.pauli, links)
        )

    def _start_task(self, row: int) -> None:
        task = self._queues[row][0]
        if isinstance(task, Turn):
            self._turn(row, task)
            return
        if isinstance(task, Rotate):
            if self._ready.is_known_by(task.when, len(self.steps)):
                (self._t_gate if task.is_t_gate else self._other_rotation)(row, task)
            return
        for link in self._next_links(row):
            if self._free_from[link.other] <= len(self.steps):
                far_end = next((end for end in self._next_links(link.other) if end.number == link.number), None)
                if far_end and self._link(row, link, far_end):
                    return

    def _taken_ahead(self) -> tuple[set[Cell], set[Cell], set[Cell]]:
        """In this sweep and the next two. A |Y> state may wait through all of them."""
        first, second, third, _ = self._upcoming
        waiting = {self._present[helper] for helper in self._y_states.values()}
        return first.taken, second.taken | waiting, third.taken | waiting

    def _link(self, row: int, link: Link, far_end: Link) -> bool:
        first, second, after, _ = self._upcoming
        now, next_sweep, _ = self._taken_ahead()
        route = self._floor.route(((row, link.pauli), (link.other, far_end.pauli)), (now, next_sweep))
        if route is None:
            return False
        helper = self._new_helper(route.helper)
        first.enters[helper] = _STARTS[OTHER_PAULI[route.first_pauli]]
        first.taken.add(route.helper)
        second.taken.add(route.helper)
        near = self._merge(first, row, helper, route.buses[0])
        far = self._merge(second, link.other, helper, route.buses[1])
        last = self._read_helper(second, helper, route.first_pauli)
        after.flips += [FrameFlip(row, link.pauli, far), FrameFlip(link.other, far_end.pauli, near ^ last)]
        for end, task in ((row, link), (link.other, far_end)):
            self._queues[end].remove(task)
            self._free_from[end] = len(self.steps) + 2
        return True

    def _prepare_y_state(self, row: int) -> None:
        """For a row whose next task is a turn, and which will be free for it in the next sweep."""
        step, following, *_ = self._upcoming
        task = next((task for task in self._queues[row] if not (isinstance(task, Flip) and task.when == TRUE)), None)
        if isinstance(task, Turn):
            waiting = {(step.cells | self._present)[helper] for helper in self._y_states.values()}
            if cell := self._floor.block_for(row, task.pauli, step.taken | following.taken, waiting):
                step.twists.append(self._new_helper(cell))
                step.taken.update(block_at(cell))
                self._y_states[row] = step.twists[-1]

    def _turn(self, row: int, turn: Turn) -> None:
        step, after, *_ = self._upcoming
        if row not in self._y_states:
            return
        helper, home = self._y_states[row], self._floor.homes[row]
        if bus := self._floor.bus(home, turn.pauli, self._present[helper], None, step.taken):
            after.flips.append(self._use_y_state(step, row, turn.pauli, helper, self._present[helper], bus))
            del self._y_states[row]
            self._queues[row].popleft()
            self._free_from[row] = len(self.steps) + 1

    def _use_y_state(self, step: Step, row: int, pauli: str, helper: int, cell: Cell, bus: list[Cell]) -> FrameFlip:
        """Returns the correction."""
        met = pauli_at(side_towards(cell, bus[-1]))
        wrong_way = self._merge(step, row, helper, bus) ^ self._read_helper(step, helper, OTHER_PAULI[met])
        # Seen from its X, the state |Y> turns the other way round.
        return FrameFlip(row, pauli, ~wrong_way if met == "X" else wrong_way)

    def _t_gate(self, row: int, task: Rotate) -> None:
        first, second, third, _ = self._upcoming
        route = self._floor.magic_route(row, task.pauli, self._taken_ahead())
        if route is None:
            return
        magic, y_state = self._new_helper(route.magic), self._new_helper(route.y_state)
        first.magic.append(magic)
        first.twists.append(y_state)
        first.taken.update(block_at(route.y_state))
        second.taken.add(route.y_state)
        third.in_z_when[magic] = self._merge(first, row, magic, route.buses[0])
        third.flips.append(self._use_y_state(second, magic, "X", y_state, route.y_state, route.buses[1]))
        self._end_rotation(row, task, magic, route.magic)

    def _other_rotation(self, row: int, task: Rotate) -> None:
        first, second, third, _ = self._upcoming
        place = next(self._floor.places_beside(row, task.pauli, self._taken_ahead()), None)
        if place is None:
            return
        helper = self._new_helper(place[0])
        first.enters[helper] = _STARTS["X"]
        second.flips.append(FrameFlip(helper, "X", self._merge(first, row, helper, place[1])))
        second.waits, third.rotations[helper] = True, task
        self._end_rotation(row, task, helper, place[0])

    def _end_rotation(self, row: int, task: Rotate, helper: int, cell: Cell) -> None:
        """The helper stays for three sweeps, and its readout in the last gives the row's correction."""
        *steps, after = self._upcoming
        for step in steps:
            step.taken.add(cell)
        after.flips.append(FrameFlip(row, task.pauli, self._read_helper(steps[-1], helper, "X")))
        self._queues[row].popleft()
        self._free_from[row] = len(self.steps) + len(steps)
