"""Plants of every sort of branch keep mass and heat, in the design and in the simulation."""

import pytest

from fixtures_ifc import Manner
from fixtures_ifc.heating_plants import BRANCHES, plant_of, random_plant
from sizing.physics import water
from tests.heating_runs import Run

RATE = 1000 * water.HEAT_CAPACITY


def around(run, key):
    """Return the pipes on a tee."""
    partners = [other[0] for joint in run.plan.joints for own, other in (joint, joint[::-1]) if own[0] == key]
    return partners if all(run.plan.parts[other].kind == "pipe" for other in partners) else []


def is_balanced(flows, tolerance):
    return 2 * max(flows) == pytest.approx(sum(flows), rel=tolerance)


@pytest.mark.parametrize("seed", range(16))
def test_mass_and_heat_are_kept(seed):
    net = random_plant(seed)
    run = Run(net, "simulate", settings={"element": [{"select": "IfcPipeSegment", "InsulationEfficiency": 1}]})
    assert run.result.passes() and "no-convergence" not in run.codes
    boiler, first = run["boiler"], run.result.simulated[0]
    # With several states, the generator's flow and its load are each the largest of any.
    carried = boiler["DesignFlow"] * RATE * (70 - boiler["InletTemperature"]) / boiler["HeatLoad"]
    assert carried > 1 - 1e-9 if first.state else carried == pytest.approx(1)
    heating = [end for system in run.result.simulated if system.state in (None, "heating") for end in system.ends]
    assert [end.flow / end.design_flow for end in heating] == pytest.approx([1] * len(heating), abs=0.03)
    if first.state:
        return
    radiators = [part.key for part in run.plan.of_kind("radiator")]
    assert boiler["HeatLoad"] == pytest.approx(sum(run[key]["HeatLoad"] for key in radiators))
    back = run.simulated(run.plan.runs["trunk return"][-1].key)
    given = (
        back["Flow"] * water.density(back["OutletTemperature"]) * water.HEAT_CAPACITY * (70 - back["OutletTemperature"])
    )
    assert given == pytest.approx(sum(run.simulated(key)["HeatOutput"] for key in radiators), rel=0.002)
    for pipes in filter(None, (around(run, tee.key) for tee in run.plan.of_kind("tee"))):
        solved = [run.simulated(pipe) for pipe in pipes]
        assert is_balanced([own["Flow"] * water.density(own["OutletTemperature"]) for own in solved], 0.002)
        assert any("bypass" in pipe for pipe in pipes) or is_balanced([run[p]["DesignFlow"] for p in pipes], 0.001)


@pytest.mark.parametrize("branch", BRANCHES)
def test_each_sort_of_branch_gets_its_flow_in_every_state(branch):
    run = Run(plant_of(branch), "simulate", manner=Manner(directions="both", language="de"))
    assert run.flow_ratios == pytest.approx([1] * len(run.flow_ratios), abs=0.03) and len(run.flow_ratios) >= 3
    assert {found["Status"] for found in run.result.elements.values()} == {"sized"}
    assert not run.codes & {"assumed-shut", "assumed-flow-direction/overruled"}
