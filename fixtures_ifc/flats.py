"""Blocks of flats with cold water, hot water and circulation: the demo, and generated ones of any size.

A plant room feeds a spine along y, the spine feeds wings along x, and each wing its risers, one flat to a storey.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from fixtures_ifc.layout import Layout
from fixtures_ifc.manner import Manner
from fixtures_ifc.plan import Plan
from fixtures_ifc.sizes import FLOWS, MIXERS, insulation_for, od_for, od_for_dwellings
from fixtures_ifc.vectors import Vector

Flat = tuple[str, ...]
"""Its fixtures, going away from the riser; the kitchen starts at the sink."""
Riser = Sequence[Flat]

DEMO_MANNER = Manner(unit="mm")
REVIT_MANNER = Manner(unit="mm", insulation="property", vendor_sets=True)

STOREY_HEIGHT = 3.0
RISERS_A_WING = 32
WING_PITCH = 20.0
_SHIFT = {"cold": 0.25, "hot": 0.0, "circulation": -0.25}
_LEVEL = {"cold": -0.8, "hot": -0.55, "circulation": -0.3}
_PORT_HEIGHTS = {"shower": 1.1, "bath": 0.75, "washing_machine": 0.9, "wc": 0.9}
_FLOOR_PIPES = 0.25  # m above the floor
_SHAFT = 1.8  # m from the main
_CIRCULATION_A_FLAT = 0.004  # l/s, roughly

_SHOWER_FLAT: Flat = ("shower", "washbasin", "wc", "kitchen_sink")
_BATH_FLAT: Flat = ("bath", "washbasin", "wc", "washing_machine", "kitchen_sink")
_FLATS = (_SHOWER_FLAT, _BATH_FLAT, (*_SHOWER_FLAT, "dishwasher"), ("shower", *_BATH_FLAT, "dishwasher"))
_ELEMENTS_A_RISER = 23
_ELEMENTS_A_PLANT = 27


def demo() -> Plan:
    """Return nine flats on three risers, with rooms. `demo.ifc` is this in the `DEMO_MANNER`."""
    net = Layout("Block of flats")
    add_storeys(net, 3)
    _Block(net, "", 0.0, rooms=True).lay([[_SHOWER_FLAT] * 3, [_BATH_FLAT] * 3, [_SHOWER_FLAT] * 3], 4000)
    return net.plan()


def block_of_flats(risers: int, storeys: int) -> Plan:
    """Return like flats with a shower, one on each storey of each riser."""
    net = Layout("Block of flats")
    add_storeys(net, storeys)
    _Block(net, "", 0.0, rooms=False).lay([[_SHOWER_FLAT] * storeys] * risers, 4800)
    return net.plan()


def building(elements: int, seed: int = 0, *, network_size: int | None = 8000, rooms: bool = False) -> Plan:
    """Return blocks of flats with about this many pipework elements, to within one flat a block.

    Each block is a network of at most `network_size` elements; with `None` there is only one.
    The `REVIT_MANNER` writes them with the property sets of a typical export.
    """
    chance = random.Random(seed)
    net = Layout(f"Generated building {seed}")
    storeys = min(max(round(math.sqrt(elements / 60)), 1), 6)
    add_storeys(net, storeys)
    blocks = math.ceil(elements / network_size) if network_size else 1
    y = 0.0
    for number in range(1, blocks + 1):
        risers = _draw_risers(chance, elements // blocks - _ELEMENTS_A_PLANT, storeys)
        _Block(net, f"block {number} ", y, rooms).lay(risers, 5000)
        y += WING_PITCH * (1 + math.ceil(len(risers) / RISERS_A_WING))
    return net.plan()


def add_storeys(net: Layout, above_ground: int) -> None:
    net.storey("Basement", -STOREY_HEIGHT)
    for level in range(above_ground):
        net.storey(f"Floor {level}" if level else "Ground floor", level * STOREY_HEIGHT)


def _draw_risers(chance: random.Random, elements: int, storeys: int) -> list[list[Flat]]:
    risers: list[list[Flat]] = []
    while elements > 20 or not risers:
        if not risers or len(risers[-1]) == storeys:
            risers.append([])
            elements -= _ELEMENTS_A_RISER
        flat = chance.choice(_FLATS)
        risers[-1].append(flat)
        # Each side of a fixture takes two pipes and a fitting; each service a valve, a tee and two more pipes.
        elements -= len(flat) + 3 * sum(2 if kind in MIXERS else 1 for kind in flat) + 8
    return risers


def _sum_flow(flats: Sequence[Flat], service: str) -> float:
    return sum(FLOWS[kind] for flat in flats for kind in flat if service == "cold" or kind in MIXERS)


def _flats_of(risers: Sequence[Riser]) -> list[Flat]:
    return [flat for riser in risers for flat in riser]


@dataclass
class _Block:
    net: Layout
    prefix: str
    y: float
    rooms: bool

    def lay(self, risers: Sequence[Riser], supply_pressure: float) -> None:
        behind = self._plant(_flats_of(risers), supply_pressure)
        for first in range(0, len(risers), RISERS_A_WING):
            wing = first // RISERS_A_WING
            y = self.y + wing * WING_PITCH
            for service, path in behind.items():
                corner = (_SHIFT[service], y, _LEVEL[service])
                self._run(f"{service} spine {wing + 1}", service, [*path, corner], _flats_of(risers[first:]))
                behind[service] = [corner]
            self._wing(y, first, risers[first : first + RISERS_A_WING])

    def _plant(self, flats: list[Flat], supply_pressure: float) -> dict[str, list[Vector]]:
        """Lay the plant room, and return the start of each service's spine."""
        net, y, low = self.net, self.y - 4, -2.4
        meter, tee, inlet = (3.5, y - 2, low), (_SHIFT["cold"], y - 2, low), (-0.125, y - 0.4, low)
        hot, back = (_SHIFT["hot"], y, -1.2), (_SHIFT["circulation"], y, -1.2)
        hot_sum = _sum_flow(flats, "hot")
        inlet_od = od_for_dwellings(hot_sum + _sum_flow(flats, "cold"))
        net.place(self.prefix + "meter", "source", meter, SupplyPressure=supply_pressure)
        net.run(self.prefix + "inlet", "cold", meter, tee, od=inlet_od)
        net.run(self.prefix + "heater feed", "cold", tee, (-0.125, y - 2, low), inlet, od=od_for_dwellings(hot_sum))
        net.place(self.prefix + "heater", "storage_heater", inlet, hot, back)
        # The filter's rated flow is what its connection carries at 2.3 m/s.
        rated_flow = round(0.0055 * inlet_od**2, 1)
        net.inline(self.prefix + "main valve", "shutoff_valve", (2.8, y - 2, low))
        net.inline(self.prefix + "filter", "filter", (1.8, y - 2, low), RatedPressureLoss=200, RatedFlow=rated_flow)
        net.inline(self.prefix + "heater check valve", "check_valve", (-0.125, y - 1.2, low), FixedPressureLoss=50)
        net.inline(self.prefix + "pump", "pump", (back[0], y + 1.6, _LEVEL["circulation"]), name="Circulation pump")
        net.inline(self.prefix + "pump check valve", "check_valve", (back[0], y + 0.8, _LEVEL["circulation"]))
        if self.rooms:
            net.space(self.prefix + "plant room", (-1.5, y - 3, -3), (4.5, y + 2.2, -0.2), name="Plant room")
        starts = {"cold": tee, "hot": hot, "circulation": back}
        return {service: [start, (start[0], start[1], _LEVEL[service])] for service, start in starts.items()}

    def _wing(self, y: float, first: int, risers: Sequence[Riser]) -> None:
        behind = 0.0
        for index, riser in enumerate(risers):
            x, number = 3.5 * (index + 1), first + index + 1
            for service, shift in _SHIFT.items():
                path = [(at + shift, y, _LEVEL[service]) for at in (behind, x)]
                self._run(f"{service} main {number}", service, path, _flats_of(risers[index:]))
            self._riser(number, x, y, -1 if index % 2 else 1, riser)
            behind = x

    def _riser(self, number: int, x: float, y: float, side: int, flats: Riser) -> None:
        shaft = y + side * _SHAFT
        heights = [storey * STOREY_HEIGHT + _FLOOR_PIPES for storey in range(len(flats))]
        for service in ("cold", "hot"):
            at, level = x + _SHIFT[service], _LEVEL[service]
            below = [(at, y, level), (at, shaft, level)]
            self.net.inline(f"{self.prefix}{service} valve {number}", "shutoff_valve", (at, y + side * 0.9, level))
            for storey, z in enumerate(heights):
                self._run(f"{service} riser {number}.{storey}", service, [*below, (at, shaft, z)], flats[storey:])
                below = [(at, shaft, z)]
        at, level, top = x + _SHIFT["circulation"], _LEVEL["circulation"], heights[-1] + 0.15
        path = [(at, y, level), (at, shaft, level), (at, shaft, top), (x, shaft, top), (x, shaft, heights[-1])]
        self._run(f"return {number}", "circulation", path, flats)
        self.net.inline(f"{self.prefix}balancing valve {number}", "balancing_valve", (at, y + side * 0.9, level))
        for storey, (z, flat) in enumerate(zip(heights, flats, strict=True)):
            self._flat(f"{storey}.{number}", (x, shaft, z), side, flat)

    def _flat(self, number: str, start: Vector, side: int, flat: Flat) -> None:
        net, key, (x, y, z) = self.net, f"{self.prefix}flat {number}", start
        floor = z - _FLOOR_PIPES
        stations = {kind: y + side * (0.9 + 0.8 * index) for index, kind in enumerate(flat)}
        ports: dict[str, list[Vector]] = {kind: [] for kind in flat}
        for service in ("cold", "hot"):
            at = x + _SHIFT[service]
            served = [kind for kind in flat if service == "cold" or kind in MIXERS]
            net.run(f"{key} {service}", service, (at, y, z), (at, stations[served[-1]], z), od=18)
            net.inline(f"{key} {service} valve", "shutoff_valve", (at, y + side * 0.4, z))
            for kind in served:
                ports[kind].append((at, stations[kind], floor + _PORT_HEIGHTS.get(kind, 0.55)))
                net.run(f"{key} {kind} {service}", service, (at, stations[kind], z), ports[kind][-1], od=15)
        for kind in flat:
            net.place(f"{key} {kind}", kind, *ports[kind])
        if self.rooms:
            wall = stations["kitchen_sink"] - side * 0.4
            for room, ends in {"Bathroom": (y + side * 0.2, wall), "Kitchen": (wall, wall + side * 2.8)}.items():
                low, high = (x - 0.15, min(ends), floor), (x + 2.4, max(ends), floor + 2.6)
                net.space(f"{key} {room.lower()}", low, high, name=f"{room} {number}")

    def _run(self, key: str, service: str, outwards: list[Vector], flats: Sequence[Flat]) -> None:
        """Lay a distribution pipe, given from the plant outwards, for the flats that it serves."""
        if service == "circulation":
            path, od = outwards[::-1], od_for(_CIRCULATION_A_FLAT * len(flats), 0.5)
        else:
            path, od = outwards, od_for_dwellings(_sum_flow(flats, service))
        insulation = None if service == "cold" else insulation_for(od)
        self.net.run(self.prefix + key, service, *path, od=od, insulation=insulation)
