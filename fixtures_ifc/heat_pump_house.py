"""The second demo: a house with a heat pump, a cylinder, a buffer, floor loops below and radiators above."""

from fixtures_ifc.heating_layouts import RETURN, SUPPLY
from fixtures_ifc.layout import Layout, Point
from fixtures_ifc.plan import Plan, Value

BESIDE = (0.15, 0.15, -0.3)
"""From a flow pipe to its return."""
CELLAR, UPSTAIRS = -1.2, 3.4  # m, of the flow pipes
SCREED = 0.05
PITCH = 0.2
# Name, corners in plan, heat loss in W
FLOORS = (
    ("Living room", (0.0, 0.0), (4.0, 4.0), 950),
    ("Dining room", (4.2, 0.0), (7.8, 4.0), 800),
    ("Kitchen", (8.0, 0.0), (11.0, 4.0), 600),
)
# Name, where the radiator stands, heat loss and rated output in W
ROOMS = (
    ("Study", 9.0, 450, 1500),
    ("Child's room", 6.5, 550, 1800),
    ("Bedroom", 4.0, 650, 2100),
    ("Bathroom", 1.5, 500, 1300),
)


def _back(point: Point) -> Point:
    return tuple(own + step for own, step in zip(point, BESIDE, strict=True))


class _House(Layout):
    def pair(self, key: str, *points: Point, od: float, insulation: float) -> None:
        self.run(f"{key} flow", SUPPLY, *points, od=od, insulation=insulation)
        self.run(f"{key} return", RETURN, *map(_back, reversed(points)), od=od, insulation=insulation)

    def device(self, key: str, kind: str, *points: Point, **inputs: Value) -> None:
        self.place(key, kind, *(port for point in points for port in (point, _back(point))), name=key)
        self.set(key, None, **inputs)

    def part(self, key: str, kind: str, at: Point) -> None:
        self.inline(key, kind, at, name=key)


def heat_pump_house() -> Plan:
    """Return the house. `heat_pump_house.ifc` is this in the `DEMO_MANNER`."""
    net = _House("House with a heat pump", material="copper")
    for name, elevation in (("Basement", -2.6), ("Ground floor", 0.0), ("First floor", 2.8)):
        net.storey(name, elevation)
    _plant_room(net)
    _floor_loops(net)
    _radiators(net)
    return net.plan()


def _plant_room(net: _House) -> None:
    net.device("Heat pump", "heat_pump", (0, 7, CELLAR), HeatLoad=5000, SupplyTemperature=50, Spread=5, MinFlow=700)
    net.set("Heat pump", RatedPressureLoss=90, RatedFlow=0.86, WaterContent=4)
    net.pair("charging", (0, 7, CELLAR), (4, 7, CELLAR), od=35, insulation=35)
    net.part("Charging pump", "pump", (0.8, 7, CELLAR))
    net.pair("cylinder", (2, 7, CELLAR), (2, 5.5, CELLAR), od=35, insulation=35)
    net.part("Diverter valve", "three_way_valve", (2, 7, CELLAR))
    net.device("Hot water cylinder", "storage_heater", (2, 5.5, CELLAR), HeatLoad=5000, PrimaryPressureLoss=25)
    net.set("Hot water cylinder", SupplyTemperature=55, WaterContent=14)
    net.device("Buffer tank", "buffer_tank", (4, 7, CELLAR), (4.7, 7, CELLAR), WaterContent=200)
    net.run("expansion", RETURN, _back((1.2, 7, CELLAR)), _back((1.2, 8, CELLAR)), od=18, insulation=20)
    net.place("Expansion vessel", "buffer_tank", _back((1.2, 8, CELLAR)), name="Expansion vessel")
    net.pair("header", (4.7, 7, CELLAR), (6, 7, CELLAR), od=28, insulation=35)


def _floor_loops(net: _House) -> None:
    top = (6, 4.8, 0.8)
    net.pair("floors", (6, 7, CELLAR), (6, 4.8, CELLAR), top, od=22, insulation=30)
    x, y, z = mixer = (6, 6.3, CELLAR)
    net.run(
        "bypass", RETURN, (x + 0.15, y, z - 0.3), (x + 0.15, y, z - 0.6), (x, y, z - 0.6), mixer, od=22, insulation=30
    )
    net.part("Mixing valve", "three_way_valve", mixer)
    net.inline("Floor pump", "pump", (6, 5.5, CELLAR), name="Floor pump", SupplyTemperature=35, Spread=7)
    outlets = [(5.4 + 0.4 * number, 4.6, 0.9) for number in range(len(FLOORS))]
    net.place("Flow manifold", "manifold", top, *outlets, name="Flow manifold", Zeta=2)
    net.place("Return manifold", "manifold", _back(top), *map(_back, outlets), name="Return manifold", Zeta=3)
    for number, ((name, low, high, loss), outlet) in enumerate(zip(FLOORS, outlets, strict=True)):
        lane, inlet = 4.1 + 0.1 * (number != 1), _back(outlet)
        left, right, y = low[0] + 0.3, high[0] - 0.3, high[1] - 0.2
        path: list[Point] = [outlet, (outlet[0], outlet[1], SCREED), (outlet[0], lane, SCREED), (left, lane, SCREED)]
        for _ in range(round((high[1] - low[1] - 0.4) / (2 * PITCH))):
            path += [(left, y, SCREED), (right, y, SCREED), (right, y - PITCH, SCREED), (left, y - PITCH, SCREED)]
            y -= 2 * PITCH
        home, edge = lane + 0.2, left - 0.2
        path[-1] = (edge, path[-1][1], SCREED)
        path += [(edge, home, SCREED), (inlet[0], home, SCREED), (inlet[0], inlet[1], SCREED), inlet]
        net.run(
            name,
            SUPPLY,
            *path,
            zeta=12,
            od=17,
            material="multilayer",
            name=f"Floor loop {name.lower()}",
            InnerDiameter=13,
        )
        net.space(f"room {name}", (*low, 0.0), (*high, 2.6), name=name, RoomHeatLoad=loss)


def _radiators(net: _House) -> None:
    corner = (10.5, 7, UPSTAIRS)
    net.pair("riser", (6, 7, CELLAR), (10.5, 7, CELLAR), corner, (ROOMS[-1][1], 7, UPSTAIRS), od=22, insulation=20)
    net.inline("Radiator pump", "pump", (7.5, 7, CELLAR), name="Radiator pump", Spread=10)
    for name, x, loss, rated in ROOMS:
        key, end = f"Radiator {name.lower()}", (x, 5.5, UPSTAIRS)
        net.pair(key, (x, 7, UPSTAIRS), end, od=15, insulation=20)
        net.device(key, "radiator", end, RatedOutput=rated, WaterContent=round(rated / 170))
        net.part(f"Thermostatic valve {name.lower()}", "thermostatic_valve", (x, 5.8, UPSTAIRS))
        net.space(f"room {name}", (x - 1.2, 2.0, 2.8), (x + 1.2, 6.5, 5.4), name=name, RoomHeatLoad=loss)
