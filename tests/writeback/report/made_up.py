"""A run put together without any calculation, whose losses are round numbers.

Every section is 3 m long and loses 3 hPa by friction and 1 hPa in fittings. The first holds a filter of 50 hPa as well.
"""

from dataclasses import replace

from findings import Finding, Severity
from ifc_adapter.records import Element, Model, Port, Storey
from ifc_adapter.terms import Role, Service
from sizing.properties import Column, ElementTable, Property, Status
from sizing.results import (
    NO_SECTION,
    Circuit,
    Figure,
    FlowPath,
    PumpChoice,
    PumpDuty,
    SectionRow,
    SimulatedEnd,
    SimulatedSystem,
    SystemResult,
    ValveSetting,
)
from writeback.run import Run

STEP, SECTION_LOSS, FILTER_LOSS, SUPPLY = 3.0, 400.0, 5000.0, 4e5


class Plant:
    def __init__(self, name):
        self.name, self.elements, self.columns = name, [], []

    def add(self, role, *points, **results):
        index = len(self.elements)
        name = self.name or f"{role} {index}"
        ports, storey = tuple(map(Port, points)), int(points[-1][2] // STEP)
        self.elements.append(Element(f"id{index}", role, role is Role.PIPE, ports, name=name, tag=name, storey=storey))
        self.columns += [Column(Property[key.upper()], [index], [value]) for key, value in results.items()]
        return index

    def section(self, rows, service, start, end, upstream=NO_SECTION, downstream=NO_SECTION):
        name, dn = f"{service[0].upper()}{len(rows) + 1}", 15 if start[0] == end[0] else 25
        pipe = self.add(
            Role.PIPE,
            start,
            end,
            service=service,
            section=name,
            status=Status.SIZED,
            dn=dn,
            material="copper",
            length=STEP,
            inner_diameter=dn / 1000,
            velocity=dn / 20,
        )
        hydraulics = (1e-4, "", dn, dn / 1000, dn / 20, 100.0, 2.0, SECTION_LOSS, 0.0 if rows else FILTER_LOSS)
        rise = end[2] - start[2]
        rows.append(SectionRow(name, service, Status.SIZED, (pipe,), upstream, downstream, STEP, rise, *hydraulics))
        return len(rows) - 1


def finding(severity, *elements, text="Something is amiss.", waiver=None, code="dead-leg"):
    """An English finding, by default one that judges the design and so asks nothing."""
    return Finding(code, Severity(severity), text, elements, waiver=waiver)


def made_up_run(risers=3, floors=2, name="", **changes):
    """Return cold risers off one main with a tap on each floor, and a heating with a reverse return."""
    plant = Plant(name)
    systems = (_cold_water(plant, risers, floors), _heating(plant, risers))
    ends = tuple(SimulatedEnd(c.name, c.consumer, c.flow, c.flow * 0.9, 69.0, 900.0) for c in systems[1].circuits)
    storeys = tuple(Storey(name or f"Level {level}", level * STEP, False) for level in range(floors + 1))
    run = Run(
        command="size",
        version="1.2.3",
        file_names=(name or "house.ifc",),
        settings={"potable": {"max_velocity": 1.5}, "element": [{"select": name or "IfcValve", "Product": name}]},
        model=Model(tuple(plant.elements), storeys=storeys, name=name),
        systems=systems,
        results=ElementTable.of(len(plant.elements), plant.columns),
        findings=(),
        simulated=(
            SimulatedSystem(
                name="1", case="open", flow=1e-4, pump_pressure=1e4, heat_loss=0.0, lowest_temperature=50.0, ends=ends
            ),
        ),
    )
    return replace(run, **changes)


def _cold_water(plant, risers, floors):
    rows, paths, main = [], [], NO_SECTION
    source = plant.add(Role.SOURCE, (0, 0, 1))
    for riser in range(1, risers + 1):
        x = riser * STEP
        last = main = plant.section(rows, Service.COLD, (x - STEP, 0, 1), (x, 0, 1), main)
        for floor in range(1, floors + 1):
            z = 1 + floor * STEP
            last = plant.section(rows, Service.COLD, (x, 0, z - STEP), (x, 0, z), last)
            branch = plant.section(rows, Service.COLD, (x, 0, z), (x, STEP, z), last)
            tap = plant.add(Role.FIXTURE, (x, STEP, z), status=Status.SIZED, service=Service.COLD, fixture="shower")
            count = riser + floor + 1
            losses = (floor * STEP * 1e4, count * SECTION_LOSS, FILTER_LOSS)
            pressures = (SUPPLY, *losses, 1e5, SUPPLY - sum(losses))
            paths.append(FlowPath(tap, Service.COLD, 0, branch, 1.5e-4, count * STEP, *pressures, 1000.0))
    return SystemResult(
        name=plant.name or "1",
        kind="potable",
        method="din1988-300",
        origin=source,
        sections=tuple(rows),
        flow=5e-4,
        paths=tuple(paths),
        worst=len(paths) - 1,
        supply_pressure=SUPPLY,
        figures=(Figure("share", "Share of fittings", "Anteil der Formstücke", 12.5, "%"),),
    )


def _heating(plant, count):
    """Every circuit passes `count` + 1 sections, and its radiator loses 2 hPa outside them."""
    rows, circuits, valves = [], [], []
    boiler = plant.add(Role.HEAT_GENERATOR, (0, 9, 0))
    for n in range(count):
        plant.section(rows, Service.HEATING_SUPPLY, (n * STEP, 9, 0), (n * STEP + STEP, 9, 0), n - 1)
    for n in range(count):
        onward = len(rows) + 1 if n + 1 < count else NO_SECTION
        x = n * STEP + STEP
        back = plant.section(rows, Service.HEATING_RETURN, (x, 10, 0), (x + STEP, 10, 0), downstream=onward)
        radiator = plant.add(Role.RADIATOR, (x, 9, 0), (x, 10, 0), status=Status.SIZED, heat_load=1000.0)
        loss = (count + 1) * SECTION_LOSS + FILTER_LOSS + 200
        circuits.append(Circuit(plant.name or f"R{n + 1}", n, back, 1e-5, STEP * (count + 1), loss, 2e3, (), radiator))
        valves.append(ValveSetting(radiator, 1e-5, 2e3, 0.255, plant.name or "valve", 3.5, is_missing=not n))
    choice = PumpChoice(plant.name or "pump", ((0.0, 2e4), (1e-4, 0.0)), 3.8e-5, 1.24e4, 12.0)
    return SystemResult(
        name="1",
        kind="heating",
        method="pumped",
        origin=boiler,
        sections=tuple(rows),
        flow=3e-5,
        circuits=tuple(circuits),
        valves=tuple(valves),
        pump=PumpDuty(None, 3e-5, loss + 2e3, 0.9, choice),
        heat_load=count * 1000.0,
    )
