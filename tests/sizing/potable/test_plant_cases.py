"""The public cases of drinking-water plant, each against the value that its page gives."""

import pytest
from pytest import approx

import ifcpipes
from tests.conftest import SHARED_MODELS

CASES = SHARED_MODELS.parent / "cases" / "plant"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="../shared/cases is absent")
L_S, L_H = 1e3, 3.6e6


def case(name, command=ifcpipes.size):
    result = command(CASES / f"{name}.ifc")
    by_name = {element.name: result.elements.get(element.global_id) for element in result.run.model.elements}
    return result, by_name, {finding.code for finding in result.findings}


@pytest.mark.parametrize(
    ("name", "total", "peak"), [("mixer_double_count", 0.87, 0.501), ("usage_unit_sum", 2.1, 0.764)]
)
def test_sums(name, total, peak):
    (system,) = case(name)[0].systems
    assert (system.sum_flow * L_S, system.flow * L_S) == approx((total, peak), abs=0.001)


def test_circulation_through_the_mixer():
    result, by_name, _ = case("mixer_circulation")
    assert result.passes() and result.systems[1].flow * L_H == approx(86, abs=1)
    assert by_name["ZM"]["CirculationFlow"] + by_name["Z0.1"]["CirculationFlow"] == approx(result.systems[1].flow)


def test_parallel_cylinders():
    _, by_name, found = case("parallel_cylinders")
    for pipe in ("WSp1", "WSp2"):
        assert by_name[pipe]["DesignFlow"] * L_S == approx(0.310, abs=0.001)
        assert by_name[pipe]["CirculationFlow"] * L_H == approx(44, abs=1.5)
    assert "dead-leg" not in found


@pytest.mark.parametrize(
    ("name", "command", "raised", "not_raised"),
    [
        ("backflow_preventer", ifcpipes.size, "low-flow-pressure", "unmodelled-part"),
        ("static_pressure", ifcpipes.check, "high-static-pressure", "high-velocity"),
        ("check_velocity", ifcpipes.check, "assumed-building-type", "high-velocity"),
        ("flushing_station", ifcpipes.size, "warm-cold-water", "dead-leg"),
        ("meter_in_circulation", ifcpipes.size, "meter-in-circulation", "low-temperature"),
        ("hose_reel", ifcpipes.size, "fire-load", "assumed-fixture"),
        ("flat_stations_7port", ifcpipes.size, "assumed-loss", "unconnected"),
    ],
)
def test_findings(name, command, raised, not_raised):
    found = case(name, command)[2]
    assert raised in found and not_raised not in found
