"""The drinking water of the public exports, with no settings."""

from collections import Counter

import pytest

import ifcpipes
from tests.sizing.potable.small import LITRE, codes, finding


def pipes(result):
    return Counter(
        (row["Service"], row["Status"])
        for element in result.run.model.elements
        if element.is_pipe and (row := result.elements.get(element.global_id))
    )


RE1_INLET, RE1_STUB = "3zbP7_7orDZQ71Eit1s6SX", "3zbP7_7orDZQ71Eit1s6Sr"


def test_re1_plumbing_enters_by_its_capped_main(shared_model):
    result = ifcpipes.size(shared_model("re1_plumbing"))
    assert result.global_id(result.systems[0].origin) == RE1_INLET
    assert result.elements[RE1_INLET]["DesignFlow"] / LITRE == pytest.approx(0.59, abs=0.005)
    assert result.elements[RE1_INLET]["Velocity"] <= 2
    assert result.elements[RE1_STUB]["Status"] == "not_sized"
    assert RE1_STUB in finding(result, "unconnected/open_end").elements
    assert pipes(result)["hot", "sized"] == 23
    assert sum("Fixture" in row for row in result.elements.values()) == 5
    assert result.passes()


def test_eneff_dhw(shared_model):
    counts = pipes(ifcpipes.size(shared_model("eneff_dhw")))
    assert counts["cold", "sized"] == counts["hot", "sized"] == 7


def test_hydro_demo(shared_model):
    result = ifcpipes.size(shared_model("hydro_demo"))
    assert pipes(result) == {("cold", "sized"): 9}
    assert result.systems[0].supply_pressure == 0
    assert "low-flow-pressure/tank" in codes(result)


def test_bonsai_dhw(shared_model):
    counts = pipes(ifcpipes.size(shared_model("bonsai_dhw")))
    assert counts["cold", "sized"] + counts["hot", "sized"] == 9


def test_re1_mechanical_holds_nothing_to_size(shared_model):
    with pytest.raises(ifcpipes.NoPipeworkError, match="no drinking-water or heating network"):
        ifcpipes.size(shared_model("re1_mechanical"))
