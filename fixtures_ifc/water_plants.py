"""Circulations that are no plain tree: through a central mixer, over heaters in parallel, and with a meshed return.

Each function returns a `Schematic` with the risers of `circulations.risers`, which can still be changed.
"""

from typing import Literal

from fixtures_ifc.circulations import CHECK_VALVE, HEATER, OUTLET, PUMP, Schematic, beside, risers
from fixtures_ifc.layout import Layout, Point
from fixtures_ifc.plan import Value

MIXER = "mixer"
Way = Literal["port", "feed"]


class _Plant(Schematic):
    """A pump and a check valve, and a cold main along y = -2 from the meter at x = -12 to `last`."""

    def __init__(self, name: str, last: float) -> None:
        Layout.__init__(self, name, material="copper")
        self.place("meter", "source", (-12, -2, -1), SupplyPressure=4500)
        self.run("cold main", "cold", (-12, -2, -1), (last, -2, -1), od=28)
        self.inline(PUMP, "pump", beside((1.2, 0, 0)), name="Circulation pump")
        self.inline(CHECK_VALVE, "check_valve", beside((0.6, 0, 0)), FixedPressureLoss=20)


def central_mixer(
    count: int = 2, *, to_heater: Way = "port", to_mixer: bool = True, mixed: float = 60, stored: float | None = 70
) -> Schematic:
    """Return a heater and a mixer. `"heater leg"` and `"mixer leg"` are the two ways of the return."""
    net, fork = _Plant("Central mixer", -1), (-1.5, 0.2, -0.2)
    net.run("feed", "cold", (-4, -2, -1), (-4, 0, -1), od=28)
    net.run("cold leg", "cold", (-1, -2, -1), (-1, 0, -1), (-1, 0, 0), od=28)
    net.run("stored", "hot", (-4, 0, 0), (-1, 0, 0), od=28)
    net.run("mixed", "hot", (-1, 0, 0), OUTLET, od=28)
    net.inline(MIXER, "mixer", (-1, 0, 0), SetTemperature=mixed)
    net.run("common return", "circulation", beside(OUTLET), fork, od=18)
    stated: dict[str, Value] = {} if stored is None else {"SetTemperature": stored}
    if to_heater == "port":
        net.run("heater leg", "circulation", fork, (-4, 0.2, -0.2), od=15)
        net.place(HEATER, "storage_heater", (-4, 0, -1), (-4, 0, 0), (-4, 0.2, -0.2), name=None, **stated)
    else:
        net.run("heater leg", "circulation", fork, (-3, 0.2, -0.2), (-3, -1, -0.2), (-4, -1, -0.2), (-4, -1, -1), od=15)
        net.place(HEATER, "storage_heater", (-4, 0, -1), (-4, 0, 0), name=None, **stated)
    if to_mixer:
        net.run("mixer leg", "circulation", fork, (-1.5, 0.2, -1), (-1.5, -1, -1), (-1, -1, -1), od=15)
    return risers(count, net=net)


def parallel_heaters(heaters: int = 2, count: int = 2, *, returns_by: Way = "port") -> Schematic:
    """Return `"heater 1"` and so on, 2 m apart on headers, each with its `"feed 1"`, `"outlet 1"` and `"return 1"`."""
    net = _Plant("Heaters in parallel", -2)
    net.run("header", "hot", (-2 * heaters, 0, 0), OUTLET, od=28)
    if returns_by == "port":
        net.run("return header", "circulation", beside(OUTLET), (-2 * heaters, 0.2, -0.2), od=18)
    else:
        net.run("into feed", "circulation", beside(OUTLET), (-11, 0.2, -0.2), (-11, -2, -0.2), (-11, -2, -1), od=18)
    for number in range(1, heaters + 1):
        x = -2 * number
        ports: list[Point] = [(x, -1, -1), (x, -1, 0)]
        net.run(f"feed {number}", "cold", (x, -2, -1), ports[0])
        net.run(f"outlet {number}", "hot", ports[1], (x, 0, 0))
        if returns_by == "port":
            ports.append((x, -1, -0.5))
            net.run(f"return {number}", "circulation", (x, 0.2, -0.2), (x, 0.2, -0.5), ports[2], od=15)
        net.place(f"heater {number}", "storage_heater", *ports)
    return risers(count, net=net)


def meshed_return(count: int = 3, od: float = 15) -> Schematic:
    """Return a `"second return"` from the foot of the last riser back to the pump, which makes the return a ring."""
    net = risers(count, net=Schematic("Meshed return"))
    corners = (8 * count - 1, 0, 0), (8 * count - 1, 1, 0), (2, 1, 0), (2, 0, 0)
    net.run("second return", "circulation", *map(beside, corners), od=od)
    return net


def shaft(distance: float = 0.15, hot_insulation: float = 0, cold_insulation: float = 13, **cold: Value) -> Layout:
    """Return a `"cold riser"` and a `"hot riser"` of 22 x 1 copper and 9 m, side by side, up to a `"shower"`."""
    net = Layout("Shaft", material="copper")
    net.place("meter", "source", (-4, 0, 0), SupplyPressure=4000)
    net.run("main", "cold", (-4, 0, 0), (0, 0, 0))
    net.run("cold riser", "cold", (0, 0, 0), (0, 0, 9), InsulationThickness=cold_insulation)
    net.run("feed", "cold", (-2, 0, 0), (-2, 3, 0))
    net.place(HEATER, "storage_heater", (-2, 3, 0), (-1.6, 3, 0))
    net.run("hot main", "hot", (-1.6, 3, 0), (distance, 3, 0), (distance, 0, 0))
    net.run("hot riser", "hot", (distance, 0, 0), (distance, 0, 9), InsulationThickness=hot_insulation)
    net.place("shower", "shower", (0, 0, 9), (distance, 0, 9))
    net.set("cold riser", None, **cold)
    return net
