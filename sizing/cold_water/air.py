"""The air round each cold pipe: the user's, else that of the shaft which it shares with warm pipes. Our own model."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sizing.cold_water.neighbours import REACH, Beside
from sizing.cold_water.warming import shaft_air, shaft_perimeter
from sizing.insulation import Surroundings
from sizing.physics import heat
from sizing.units import MILLIMETRE, FloatArray, IntArray

THICKNESSES = tuple(mm * MILLIMETRE for mm in (20, 30, 40, 50, 60, 80, 100))
DISTANCE_STEP = 0.05  # m


class Pipes(NamedTuple):
    """Arrays are by pipe."""

    elements: IntArray
    outer: FloatArray
    thickness: FloatArray
    transfer: FloatArray
    temperature: FloatArray
    """Of the water in a warm pipe; of the room round a cold one's shaft."""
    around: Surroundings

    @property
    def radius(self) -> FloatArray:
        return self.outer / 2 + self.thickness


class Air(NamedTuple):
    """By cold pipe, at its warmest place."""

    temperature: FloatArray
    """Once the cold water has stopped cooling it."""
    resistance: FloatArray
    """In m·K/W, between that temperature and the pipe: the shaft has only so much heat to give."""
    place: IntArray
    """-1 where no warm pipe is beside it."""


@dataclass(frozen=True, slots=True)
class Shafts:
    cold: Pipes
    warm: Pipes
    beside: Beside
    wall_transfer: float

    def air(self) -> Air:
        temperature, resistance = self.cold.temperature.copy(), np.zeros(len(self.cold.elements))
        worst = np.full(len(temperature), -1)
        if len(self.beside.place):
            places, air, conductance = self._by_place()
            order = np.argsort(air, kind="stable")
            pipe = self.beside.cold_of_place[places[order]]
            temperature[pipe], resistance[pipe], worst[pipe] = air[order], 1 / conductance[order], places[order]
        given = self.cold.around.ambient
        is_given = np.isfinite(given)
        return Air(np.where(is_given, given, temperature), resistance * ~is_given, np.where(is_given, -1, worst))

    def cool_ends(self, limit: float) -> FloatArray:
        """Return for each cold pipe the shares of it, from its first end and from its last, that stay below `limit`."""
        cool = np.ones((len(self.cold.elements), 2))
        if len(self.beside.place):
            places, air, _ = self._by_place()
            warmed = places[air > limit]
            start, end = self.beside.span_of_place[warmed].T
            np.minimum.at(cool, self.beside.cold_of_place[warmed], np.stack((start, 1 - end), axis=1))
        cool[np.isfinite(self.cold.around.ambient) | (self.cold.temperature > limit)] = 0.0
        return cool

    def only_at(self, places: IntArray) -> "Shafts":
        kept, beside = np.isin(self.beside.place, places), self.beside
        return replace(
            self, beside=beside._replace(place=beside.place[kept], warm=beside.warm[kept], offset=beside.offset[kept])
        )

    def curing_thickness(self, limit: float) -> float | None:
        """Return the least insulation on the warm pipes that keeps all the air at `limit`, if any does."""
        for least in THICKNESSES:
            transfer = np.minimum(self.warm.transfer, heat.heat_transfer(self.warm.outer, least))
            warm = self.warm._replace(thickness=np.maximum(self.warm.thickness, least), transfer=transfer)
            if replace(self, warm=warm)._by_place()[1].max() <= limit:
                return least
        return None

    def curing_distance(self, limit: float) -> float:
        """Return the least distance between axes that keeps all the air at `limit`; at most that of another shaft."""
        offset = self.beside.offset
        now = np.maximum(np.linalg.norm(offset, axis=1), MILLIMETRE)[:, np.newaxis]
        for least in np.arange(DISTANCE_STEP, REACH, DISTANCE_STEP).tolist():
            moved = self.beside._replace(offset=offset * np.maximum(least / now, 1.0))
            if replace(self, beside=moved)._by_place()[1].max() <= limit:
                return float(least)
        return REACH + DISTANCE_STEP

    def _by_place(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """Return the places that have neighbours, the air there, and the conductance that holds it."""
        beside, warm = self.beside, self.warm
        places, first, at = np.unique(beside.place, return_index=True, return_inverse=True)
        cold = beside.cold_of_place[places]
        # The shaft is the rectangle round the pipes that lies along the way to the farthest.
        distance = np.linalg.norm(beside.offset, axis=1)
        farthest = np.lexsort((-distance, at))[first]
        across = (beside.offset[farthest] / np.maximum(distance[farthest], MILLIMETRE)[:, np.newaxis])[at]
        x = np.einsum("ij,ij->i", beside.offset, across)
        y = np.sqrt(np.maximum(distance**2 - x**2, 0.0))
        own, radius = self.cold.radius[cold], warm.radius[beside.warm]
        width, depth = (
            sum(np.maximum(np.maximum.reduceat(side * values + radius, first), own) for side in (1, -1))
            for values in (x, y)
        )
        transfer = np.maximum(warm.transfer[beside.warm], 1e-9)
        pipes = np.add.reduceat(transfer, first)
        water = np.add.reduceat(transfer * warm.temperature[beside.warm], first) / pipes
        walls = self.wall_transfer * shaft_perimeter(np.asarray(width), np.asarray(depth))
        return places, shaft_air(pipes, water, walls, self.cold.temperature[cold]), pipes + walls
