"""Builders of the project's own IFC models.

Describe pipework with a `Layout`, turn it into a schema-free `Plan`, and `write` that in any `Manner`::

    from fixtures_ifc import Layout, Manner, write

    net = Layout()                                    # points in m, diameters in mm
    net.place("inlet", "source", (0, 0, 0), SupplyPressure=4000)
    net.run("main", "cold", (0, 0, 0), (6, 0, 0), (6, 0, 1), od=22)            # gets a bend
    net.run("feed", "cold", (2, 0, 0), (2, 2, 0), od=18)                       # starts on main's side: a tee
    net.place("heater", "storage_heater", (2, 2, 0), (2, 2.5, 1))              # one point for each port
    net.run("hot", "hot", (2, 2.5, 1), (2, 3, 1), (6.2, 3, 1), (6.2, 3, 0), (6.2, 0, 0), (6.2, 0, 1), od=15)
    net.place("basin", "washbasin", (6, 0, 1), (6.2, 0, 1), MinFlowPressure="1 bar")
    net.inline("stop", "shutoff_valve", (1, 0, 0), Kvs=5)                      # cut into the pipe
    plan = net.plan()
    path = write(plan, tmp_path / "model.ifc", Manner(schema="IFC2X3", unit="ft", ports="none"))

    plan.guid("basin")              # the GlobalId, the same in every manner
    plan.guids("main")              # the pipes of a run, in order; their keys are "main/0", "main/1", ...
    plan.at((2, 0, 0)).guid         # the fitting at a point
    plan.connections()              # every joint, as a frozenset of two GlobalIds

- Services are `cold`, `hot`, `circulation`, `heating_supply`, `heating_return` and `drain`. Draw runs with the flow.
- `kinds.KINDS` lists what `place` and `inline` take: fixtures, valves, pumps, heaters, boilers, radiators, tanks.
- A Capitalised keyword is a `PipeSizing_Input` property: a number, text, a bool or a `Measure`. `Layout.set`,
  `on_type`, `on_system`, `storey` and `space` take them too.
- Bends, tees, reducers and couplings are put in, and loose ends are capped; see `Layout.open` and `Layout.bare` for
  exceptions. The centre line of a run, fittings included, is exactly as long as its points say.
- `run(..., zeta=5.4, length=3.0)` fixes a run's whole Σζ and length, as a printed table gives them.
- `Plan.resized`, `Plan.without` and `Plan.split` derive other plans.

Ready-made plans: `care_home.care_home`, `flats.demo`, `flats.building`, `radiators.heated_building`,
`trees.random_tree` and `trees.series`, and one for each layout and printed example in the other modules.
"""

from fixtures_ifc.federation import write_files
from fixtures_ifc.layout import Layout
from fixtures_ifc.manner import Manner
from fixtures_ifc.plan import Measure, Part, Plan, Port, guid
from fixtures_ifc.writer import to_bytes, write

__all__ = ["Layout", "Manner", "Measure", "Part", "Plan", "Port", "guid", "to_bytes", "write", "write_files"]
