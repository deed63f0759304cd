"""The sections' losses in each operating state, summed round each circuit in the state in which it runs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand
from sizing.heating.losses import gradient_law
from sizing.heating.options import HeatingOptions
from sizing.hydraulics import hydraulics
from sizing.section_results import SizedSections
from sizing.units import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, slots=True)
class StateLosses:
    circuits: Circuits
    by_state: FloatArray
    """A row for each state. A loss is negative where the water of a ring main runs against its section."""
    home: IntArray

    @classmethod
    def of(cls, circuits: Circuits, sized: SizedSections, demand: Demand, options: HeatingOptions) -> Self:
        rows, law = [], gradient_law(options)
        for state in demand.states:
            real = sized.state
            if not np.array_equal(state.flow, real.flow):
                real = hydraulics(sized.sections, sized.losses, sized.sizes, state.flow, state.temperature, law=law)
            rows.append(np.sign(state.flow) * real.loss)
        return cls(circuits, np.array(rows), demand.home)

    def along(self, within: BoolArray | bool = True) -> FloatArray:
        """Return for each consumer the loss of those sections of its circuit that are marked."""
        sums = np.array([self.circuits.along(loss * within) for loss in self.by_state])
        picked: FloatArray = sums[self.home, np.arange(len(self.home))]
        return picked

    def seen_by(self, consumer: int) -> FloatArray:
        """Return the sections' losses in a consumer's state."""
        row: FloatArray = self.by_state[self.home[consumer]]
        return row
