"""However an exporter writes a building, the result is that of the plain model."""

import random
from dataclasses import replace

import pytest

import ifcpipes
from fixtures_ifc import Layout, Manner, write_files
from fixtures_ifc.flats import add_storeys
from fixtures_ifc.radiators import heated_building

NO_TRIALS = {"limits": {"max_trial_elements": 0}}
TRAITS = {
    "insulation": ("property", "solid", "mesh", "loose_covering", "proxy", "pipe"),
    "life_cycle": ("status", "revit", "archicad"),
    "values": ("standard", "standard_and_zeros"),
    "storeys": ("above_sea", "terrain", "all_in_one"),
    "taps": ("ports_on_basin", "ports_on_tap"),
    "files": ("split", "copies"),
    "ports": ("none", "stray", "unconnected"),
    "schema": ("IFC2X3", "IFC4X3"),
    "unit": ("mm", "ft"),
    "language": ("de",),
    "body": ("tessellation", "mapped"),
    "rotation": (17.0,),
    **dict.fromkeys(("shapes_on_parts", "misused_classes", "fitments", "inch_tubes", "bare_stubs"), (True,)),
    "map_conversion": (True,),
}
SEEDS = range(10, 24)
COMPARED = ("DN", "InnerDiameter", "DesignFlow", "CirculationFlow", "PressureLoss", "InsulationThickness", "HeatLoss")


def cold_water():
    net = Layout("Cold", material="copper")
    add_storeys(net, 1)
    net.place("source", "source", (0, 0, -2), SupplyPressure=6000)
    net.run("main", "cold", (0, 0, -2), (3, 0, -2), od=28)
    net.run("on", "cold", (3, 0, -2), (5, 0, -2), (5, 0.3, -2), (5, 0.3, 0.5), od=28)
    net.inline("stop", "shutoff_valve", (0.7, 0, -2), Kvs=6.0)
    net.inline("filter", "filter", (1.4, 0, -2), RatedPressureLoss=200.0, RatedFlow=3.0)
    net.inline("reducer", "pressure_reducer", (2.2, 0, -2), OutletPressure=3000.0)
    net.place("manifold", "manifold", (5, 0.3, 0.5), (5.1, 0.3, 0.7), (5.2, 0.3, 0.7), (5.3, 0.3, 0.7))
    for number, kind in enumerate(("wc", "washing_machine", "dishwasher"), 1):
        x = 5 + number / 10
        net.run(f"to {kind}", "cold", (x, 0.3, 0.7), (x, 0.3, 1 + number / 2), (x, 2 * number, 1 + number / 2), od=15)
        net.place(kind, kind, (x, 2 * number, 1 + number / 2))
    return net.plan()


def circulation():
    net = Layout("Circulation", material="copper")
    add_storeys(net, 2)
    net.place("source", "source", (0, 0, -2), SupplyPressure=4000)
    net.run("main", "cold", (0, 0, -2), (8, 0, -2), (8, 0, 4), (9, 0, 4), (9, 0.9, 4), od=22)
    net.run("cold", "cold", (8, 0, 1), (9, 0, 1), (9, 0.9, 1), od=15)
    net.run("feed", "cold", (2, 0, -2), (2, 1, -2), od=22)
    net.place("heater", "storage_heater", (2, 1, -2), (2.1, 2, -1.2), (2.2, 2, -1.8))
    net.run("hot", "hot", (2.1, 2, -1.2), (2.1, 3, -1.2), (5, 3, -1.2), od=22, insulation=30)
    net.run("riser", "hot", (5, 3, -1.2), (8, 3, -1.2), (8, 3, 4), (9.2, 3, 4), (9.2, 0.9, 4), od=22, insulation=30)
    net.run("branch", "hot", (8, 3, 1), (9.2, 3, 1), (9.2, 0.9, 1), od=15)
    back = [(8, 3, 3.6), (8, 3.4, 3.6), (8, 3.4, -1.8), (2.2, 3.4, -1.8), (2.2, 2, -1.8)]
    net.run("back", "circulation", *back, od=15, insulation=13)
    net.inline("pump", "pump", (4, 3.4, -1.8))
    net.place("basin", "washbasin", (9, 0.9, 1), (9.2, 0.9, 1))
    net.place("shower", "shower", (9, 0.9, 4), (9.2, 0.9, 4))
    return net.plan()


def heating():
    plan = heated_building(4)
    parts = {key: replace(part, insulation=20.0) if part.kind == "pipe" else part for key, part in plan.parts.items()}
    parts |= {part.key: replace(part, material="copper") for part in parts.values() if part.material}
    parts["boiler 1"] = replace(parts["boiler 1"], inputs={"SupplyTemperature": 60.0, "Spread": 15.0})
    parts |= {part.key: replace(part, inputs={"Zeta": 0.8}) for part in plan.of_kind("bend")}
    return replace(plan, parts=parts)


PLANS = {"cold_water": cold_water(), "circulation": circulation(), "heating": heating()}


def random_manner(seed):
    chance = random.Random(seed)
    return Manner(**{name: chance.choice(choices) for name, choices in TRAITS.items() if chance.random() < 0.5})


def outcome(plan, manner, folder):
    result = ifcpipes.size(write_files(plan, folder, manner), NO_TRIALS)
    rows = {pipe.key: result.elements[pipe.guid] for pipe in plan.of_kind("pipe")}
    pipes = {(key, name): row.get(name, 0.0) for key, row in rows.items() for name in COMPARED}
    return pipes, {found.code for found in result.findings if found.severity != "note"}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return {name: outcome(plan, Manner(), tmp_path_factory.mktemp(name)) for name, plan in PLANS.items()}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", PLANS)
def test_any_mix_of_traits_gives_the_plain_result(name, seed, plain, tmp_path):
    pipes, complaints = outcome(PLANS[name], random_manner(f"{name} {seed}"), tmp_path)
    assert pipes == pytest.approx(plain[name][0], rel=1e-4)
    assert complaints == plain[name][1]


def test_the_seeds_try_every_trait_on_every_plan():
    for name in PLANS:
        manners = [random_manner(f"{name} {seed}") for seed in SEEDS]
        assert all(any(getattr(manner, trait) in choices for manner in manners) for trait, choices in TRAITS.items())
