"""Laws that hold on any tree of hot pipes with any tree of returns."""

import random
from collections import defaultdict

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fixtures_ifc import Manner
from fixtures_ifc.circulations import OUTLET, Schematic, beside, between
from tests.sizing.circulation.runs import Sized

KVS = 3.0
METHODS = [
    {},
    {"mixing": 0.5},
    {"mixing": 1},
    {"method": "w553-differentiated"},
    {"method": "w553-simplified"},
]


def random_circulation(seed, ends):
    """Return a hot tree and a return tree that join the same ends, alike or each in its own way."""
    chance = random.Random(seed)
    net = Schematic("Random")
    net.on_type("balancing_valve", Kvs=KVS)

    def point(low, high):
        return chance.uniform(4, 30), chance.uniform(-15, 15), chance.uniform(low, high)

    def join(service, points, root, order):
        while points:
            count = min(len(points), order.choice([1, 2, 2, 3]))
            order.shuffle(points)
            joined, points = points[:count], points[count:]
            meeting = point(0, 8) if points or count > 1 else root
            for at in joined:
                key = f"{service} {at}"
                path = (meeting, at) if service == "hot" else (at, meeting)
                net.run(key, service, *path, InsulationThickness=chance.choice([10, 20, 40]))
                if chance.random() < (0.8 if at in tops else 0.2) and service != "hot":
                    net.inline(f"valve {key}", "balancing_valve", between(*path))
            points += [meeting] * (meeting != root)

    tops = [point(9, 15) for _ in range(ends)]
    net.pair("plant", OUTLET, (2, 0, 0))
    for top in tops:
        net.tap(f"{top}", top)
    join("hot", list(tops), (2, 0, 0), random.Random(seed))
    join("circulation", list(tops), beside((2, 0, 0)), random.Random(seed + seed % 2))
    return net.plan()


@given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from(METHODS))
def test_mass_and_heat_are_conserved_and_every_circuit_loses_the_same(seed, ends, method):
    run = Sized(random_circulation(seed, ends), **method)
    system, rows = run.system, run.system.sections
    capacity = run.figure("heat_capacity") * 3.6e6
    assert len(system.circuits) == ends

    leaving, arriving = defaultdict(list), defaultdict(list)
    for index, row in enumerate(rows):
        leaving[row.upstream].append(row)
        arriving[row.downstream if row.service == "circulation" else None].append(row)
        if row.upstream >= 0:
            arriving[index].append(rows[row.upstream]._replace(flow=row.flow))
    for index, row in enumerate(rows):
        assert row.flow == approx(sum(other.flow for other in (leaving if row.service == "hot" else arriving)[index]))
        brought = sum(other.flow * other.outlet_temperature for other in arriving[index]) or row.flow * 60
        assert capacity * (brought - row.flow * row.outlet_temperature) == approx(row.heat_loss, abs=1e-6)
        if row.service == "circulation":
            assert row.inner_diameter >= max([0.01, *(o.inner_diameter for o in arriving[index] if o.service != "hot")])
            assert row.velocity <= 0.9

    assert run.throttled_losses(KVS) == approx([system.pump.pressure] * ends)
    assert all(setting.kv_m3_h <= KVS * 1.000001 for setting in system.valves if not setting.is_missing)
    assert (min(row.outlet_temperature for row in rows) < 55 - 1e-6) == ("low-temperature" in run.codes)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_the_order_of_entities_changes_nothing(seed):
    plan = random_circulation(seed, 5)
    plain, shuffled = (Sized(plan, manner=Manner(shuffle=order), mixing=0.5) for order in (None, seed))
    assert dict(shuffled.result.elements) == dict(plain.result.elements)
