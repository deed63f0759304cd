"""Holds a system's results against what its model shows: drawn sizes, port directions and stated flows."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Flow, Role, Service
from sizing.results import NO_SECTION, SectionRow, SystemResult
from sizing.units import LITRE_PER_HOUR, LITRE_PER_SECOND, MILLIMETRE
from topology.drawn import drawn_diameter, sense_of_ports
from topology.remarks import Remarks

TOO_FAST = 6.0
"""m/s in the drawn bore of the first pipe. DIN 1988-300 allows 5 at most."""
ABSURDLY_FAST = 10.0
SLOWEST_DESIGNED = 0.05
WIDER = (1.3, 1.8, 2.5)
"""A main that is so many times as wide as the first pipe is one, two or three points against it."""
A_MAIN = 0.6
"""A pipe that carries this share of the peak flow."""
WIDEST_AT_A_TAP = 36 * MILLIMETRE
NARROWEST_AT_A_TAP = 7 * MILLIMETRE
WIDEST_AT_A_RADIATOR = 45 * MILLIMETRE
WIDEST_PLACEHOLDER = 170 * MILLIMETRE
"""Revit's pipes have 6 inches until somebody sizes them."""
SMALL_CIRCUIT = 200 * LITRE_PER_HOUR
SMALL_DRAW = 0.2 * LITRE_PER_SECOND
FEWEST_WITNESSES = 3
MOST = 0.8
SELDOM = 0.1
FAR_OFF = 8.0
"""By this factor a stated flow must differ. The methods of different countries differ by up to 4."""


class _Pipe(NamedTuple):
    element: int
    diameter: float
    row: SectionRow

    @property
    def velocity(self) -> float:
        """The least that it can be: what is drawn may be the nominal size, and so the bore."""
        return abs(self.row.flow) / (math.pi / 4 * self.diameter**2)


def hold_against_model(model: Model, system: SystemResult, remarks: Remarks) -> None:
    _against_stated_flows(model, system, remarks)
    if system.kind == "circulation":
        return
    pipes = [list(_drawn_pipes(model, row)) for row in system.sections]
    if system.kind == "potable":
        _against_the_start(model, system, pipes, remarks)
        _against_last_pipes(system, pipes, remarks)
    else:
        _against_radiator_pipes(model, system, pipes, remarks)


def _drawn_pipes(model: Model, row: SectionRow) -> Iterator[_Pipe]:
    for index in row.elements:
        if (element := model.elements[index]).is_pipe and (diameter := drawn_diameter(element)):
            yield _Pipe(index, diameter, row)


def _against_the_start(model: Model, system: SystemResult, pipes: Sequence[Sequence[_Pipe]], remarks: Remarks) -> None:
    """A network that is fed from the wrong end begins in a branch."""
    at = next((at for at, row in enumerate(system.sections) if row.upstream == NO_SECTION and pipes[at]), None)
    if at is None:
        return
    first = pipes[at][0]
    widest = max(pipe.diameter for own in pipes for pipe in own if pipe.row.flow >= A_MAIN * system.flow)
    # No witness is enough alone: drafts often have one size, and a main may be drawn narrower than a heater's feed.
    weight = sum(widest >= wider * first.diameter for wider in WIDER) + 2 * (first.velocity > TOO_FAST)
    is_against = weight > 1 and _runs_against_ports(model, system, first.row)
    if weight + is_against > 2:
        named = [system.origin, first.element]
        sizes = {"first": round(first.diameter / MILLIMETRE), "widest": round(widest / MILLIMETRE)}
        cause = "inlet_ports" if is_against else "inlet"
        remarks.add(f"implausible-result/{cause}", named, velocity=round(first.velocity, 1), **sizes)


def _runs_against_ports(model: Model, system: SystemResult, row: SectionRow) -> bool:
    """Tell whether the ports point against the water where this section begins, and hardly anywhere else.

    An export that is wrong in many places is no witness.
    """
    fixtures = (model.elements[index] for index in dict.fromkeys(path.fixture for path in system.paths))
    sense = sense_of_ports(port.flow for each in fixtures for port in each.ports if port.service is not Service.DRAIN)
    wrong = Flow.IN if sense > 0 else Flow.OUT

    def against(own: SectionRow) -> list[bool]:
        pairs = pairwise(model.elements[index] for index in own.elements)
        flows = (_flow_towards(pipe, onward) for pipe, onward in pairs if pipe.is_pipe)
        return [flow is wrong for flow in flows if flow is not Flow.UNKNOWN]

    if not (sense and against(row)[:1] == [True]):
        return False
    elsewhere = [each for own in system.sections if own is not row for each in against(own)]
    return sum(elsewhere) <= SELDOM * len(elsewhere)


def _flow_towards(pipe: Element, onward: Element) -> Flow:
    """Return the direction of the port by which the water leaves a pipe for the next element."""
    ahead = [port.position for port in onward.ports if port.position]
    ends = [(math.dist(port.position, spot), port.flow) for port in pipe.ports if port.position for spot in ahead]
    return min(ends)[1] if ends else Flow.UNKNOWN


def _against_last_pipes(system: SystemResult, pipes: Sequence[Sequence[_Pipe]], remarks: Remarks) -> None:
    """The pipe at a tap has much the same size in every building."""
    last = [(path, pipes[path.last_section][-1]) for path in system.paths if pipes[path.last_section]]
    small = [pipe for path, pipe in last if path.flow <= SMALL_DRAW]
    wide = [pipe for pipe in small if pipe.diameter > WIDEST_AT_A_TAP]
    narrow = [pipe for _, pipe in last if pipe.diameter < NARROWEST_AT_A_TAP]
    if narrow and len(narrow) >= MOST * len(last):
        _remark(remarks, "scale", narrow)
    elif len(wide) >= max(FEWEST_WITNESSES, MOST * len(small)) and not _is_one_size(pipes):
        _remark(remarks, "wide", wide)
    elif fast := [path for path, pipe in last if pipe.velocity > ABSURDLY_FAST]:
        flow = round(max(path.flow for path in fast) / LITRE_PER_SECOND, 2)
        remarks.add("implausible-result/draw", (path.fixture for path in fast), flow=flow)


def _against_radiator_pipes(
    model: Model, system: SystemResult, pipes: Sequence[Sequence[_Pipe]], remarks: Remarks
) -> None:
    small = [
        pipes[circuit.last_supply][-1]
        for circuit in system.circuits
        if circuit.consumer is not None and model.elements[circuit.consumer].role is Role.RADIATOR
        if circuit.flow <= SMALL_CIRCUIT and pipes[circuit.last_supply]
    ]
    widest = WIDEST_PLACEHOLDER if _is_one_size(pipes) else WIDEST_AT_A_RADIATOR
    off = [pipe for pipe in small if not NARROWEST_AT_A_TAP <= pipe.diameter <= widest]
    if off and len(off) >= MOST * len(small):
        _remark(remarks, "scale", off)


def _is_one_size(pipes: Sequence[Sequence[_Pipe]]) -> bool:
    return len({round(pipe.diameter, 3) for own in pipes for pipe in own}) < 2


def _remark(remarks: Remarks, cause: str, pipes: Sequence[_Pipe]) -> None:
    diameter = float(f"{median(pipe.diameter for pipe in pipes) / MILLIMETRE:.3g}")
    remarks.add(f"implausible-result/{cause}", (pipe.element for pipe in pipes), diameter=diameter)


def _credible_flow(pipe: Element) -> float | None:
    """Exports keep the flows of families that nobody set. One that its own pipe was not drawn for is no witness."""
    flow, diameter = pipe.modelled.flow, drawn_diameter(pipe)
    if flow and diameter and not SLOWEST_DESIGNED <= flow / (math.pi / 4 * diameter**2) <= TOO_FAST:
        return None
    return flow


def _against_stated_flows(model: Model, system: SystemResult, remarks: Remarks) -> None:
    ratios = {
        index: abs(row.flow) / stated
        for row in system.sections
        for index in row.elements
        if row.flow and (stated := _credible_flow(model.elements[index]))
    }
    for off in ([i for i, r in ratios.items() if r > FAR_OFF], [i for i, r in ratios.items() if r < 1 / FAR_OFF]):
        if len(off) >= max(FEWEST_WITNESSES, MOST * len(ratios)):
            factor = float(f"{median(ratios[index] for index in off):.2g}")
            remarks.add("implausible-result/stated_flows", off, factor=factor)
