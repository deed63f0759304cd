"""Small models of today's plant, drawn as those of `heating_layouts` are, and random plants of the same parts."""

import random
from collections.abc import Callable

from fixtures_ifc.heating_layouts import LOAD, RETURN, SUPPLY, Plant, Spot
from fixtures_ifc.plan import Value


def valve(net: Plant, key: str, at: tuple[float, float, float], name: str, **inputs: Value) -> None:
    """Cut in a valve of which only the name says what it is."""
    net.inline(key, "shutoff_valve", at, name=name, **inputs)


def add_regulated(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    net.row(key, start, count)
    valve(net, f"{key} regulator", (start[0] + 1, start[1], 0), "Differential pressure regulator")


def add_limited(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    net.row(key, start, count)
    valve(net, f"{key} regulator", (start[0] + 1, start[1], 0), "Pressure independent control valve")


def add_throttled(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    net.row(key, start, count)
    valve(net, f"{key} control", (start[0] + 1, start[1], 0), "Control valve")


def add_mixed(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    x, y = start
    net.row(key, start, count)
    net.across(f"{key} bypass", (x + 1, y))
    net.inline(f"{key} control", "three_way_valve", (x + 1, y, 1))
    net.inline(f"{key} pump", "pump", (x + 2, y, 1), SupplyTemperature=50, Spread=10)


def add_injected(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    x, y = start
    net.row(key, start, count)
    net.across(f"{key} bypass", (x + 2, y))
    valve(net, f"{key} control", (x + 1, y, 0), "Control valve")
    net.inline(f"{key} pump", "pump", (x + 3, y, 1), SupplyTemperature=50, Spread=10)


def add_ring(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    """A row whose flow and return also come round to its last radiator but one."""
    x, y = start
    net.row(key, start, max(count, 2) + 1)
    end = x + 4 * max(count, 2) + 2
    net.pair(f"{key} ring", (x + 2, y), (x + 2, y - 1), (end, y - 1), (end, y))


def add_one_pipe(net: Plant, key: str, start: Spot, count: int = 3, *, bypassed: bool = True) -> None:
    (x, y), count = start, max(count, 2)
    net.run(f"{key} start", SUPPLY, (x, y, 1), (x + 3, y, 1))
    for number in range(1, count + 1):
        name, at = f"{key}{number}", x + 3 * number
        net.run(f"{name} flow", SUPPLY, (at, y, 1), (at, y + 1, 1))
        net.inline(f"{name} valve", "thermostatic_valve", (at, y + 0.7, 1))
        net.place(name, "radiator", (at, y + 1, 1), (at + 1, y + 1, 1), HeatLoad=LOAD)
        net.run(f"{name} return", RETURN, (at + 1, y + 1, 1), (at + 1, y, 1))
        net.run(f"{name} main", SUPPLY, (at if bypassed else at + 1, y, 1), (at + 3, y, 1))
    net.run(f"{key} back", RETURN, (x + 3 * count + 3, y, 1), (x + 3 * count + 3, y, 0), (x, y, 0))


def add_series(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    add_one_pipe(net, key, start, count, bypassed=False)


def add_one_pipe_valves(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    """A one-pipe main that runs through a four-port valve under each radiator."""
    (x, y), before = start, (*start, 1.0)
    for number in range(1, max(count, 2) + 1):
        name, left = f"{key}{number}", x + 3 * number
        low, high, top = (
            [(left + step, y + out, z) for step in (0, 0.1)] for out, z in ((0, 1), (0.1, 1.1), (0.1, 1.4))
        )
        net.run(f"{name} main", SUPPLY, before, low[0])
        net.place(f"{name} valve", "thermostatic_valve", *low, *high, name="One-pipe valve")
        net.run(f"{name} flow", SUPPLY, high[0], top[0])
        net.run(f"{name} return", RETURN, top[1], high[1])
        net.place(name, "radiator", *top, HeatLoad=LOAD)
        before = low[1]
    net.run(f"{key} back", RETURN, before, (before[0] + 1, y, 1), (before[0] + 1, y, 0), (x, y, 0))


def add_diverted(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    """A row, or else the coil of a cylinder."""
    x, y = start
    net.row(key, start, count)
    net.pair(f"{key} charging", (x + 2, y), (x + 2, y - 1))
    net.inline(f"{key} diverter", "three_way_valve", (x + 2, y, 1), name="Diverter valve")
    net.device(f"{key} cylinder", "storage_heater", (x + 2, y - 1), HeatLoad=count * LOAD)


def add_stations(net: Plant, key: str, start: Spot, count: int = 3) -> None:
    """Flat stations "a1", "a2" and so on, each with one radiator such as "a1 radiator"."""
    x, y = start
    net.pair(key, start, (x + 4 * count, y))
    for number in range(1, count + 1):
        name, at = f"{key}{number}", x + 4 * number
        net.pair(name, (at, y), (at, y + 1))
        ports = [(at + step, y + 1, z) for step in (0, 0.5) for z in (1, 0)]
        net.place(name, "heat_exchanger", *ports, name="Flat station", HeatLoad=35_000)
        net.pair(f"{name} flat", (at + 0.5, y + 1), (at + 2, y + 1), od=21.3)
        net.device(f"{name} radiator", "radiator", (at + 2, y + 1), HeatLoad=3 * LOAD)


Branch = Callable[[Plant, str, Spot, int], None]
BRANCHES: dict[str, Branch] = {
    "radiators": Plant.row,
    "regulated": add_regulated,
    "limited": add_limited,
    "throttled": add_throttled,
    "mixed": add_mixed,
    "injected": add_injected,
    "ring": add_ring,
    "one_pipe": add_one_pipe,
    "series": add_series,
    "diverted": add_diverted,
    "stations": add_stations,
}


def plant_of(*branches: str, count: int = 3, generator: str = "boiler") -> Plant:
    """Return a generator "boiler" and its "pump", with the branches "a", "b" and so on along a trunk."""
    net = Plant(", ".join(branches))
    net.device("boiler", generator, (0, 0))
    net.inline("pump", "pump", (0, 1, 1))
    net.pair("trunk", (0, 0), (0, 4 * len(branches)))
    for number, branch in enumerate(branches):
        BRANCHES[branch](net, chr(ord("a") + number), (0, 4 * number + 4), count)
    return net


def random_plant(seed: int) -> Plant:
    """Return two to four branches of any sort, with loads of 400 to 2500 W."""
    chance = random.Random(seed)
    net = plant_of(*chance.choices(list(BRANCHES), k=chance.randint(2, 4)), count=chance.randint(1, 4))
    for radiator in net.plan().of_kind("radiator"):
        net.set(radiator.key, HeatLoad=chance.randrange(400, 2500, 50))
    return net


def buffered_heat_pump(load: float = 12 * LOAD) -> Plant:
    net = Plant("Heat pump on a buffer")
    net.device("boiler", "heat_pump", (0, 0))
    net.pair("primary", (0, 0), (3, 0))
    net.inline("pump", "pump", (1, 0, 1))
    net.device("buffer", "buffer_tank", (3, 0), (3.5, 0))
    net.row("a", (3.5, 0), 4)
    net.inline("a pump", "pump", (5, 0, 1))
    for number in range(1, 5):
        net.set(f"a{number}", HeatLoad=load / 4)
    return net
