"""The shared cases, each against its clean twin, and the figures of the public exports."""

import pytest

import ifcpipes
from tests.conftest import SHARED_MODELS
from tests.ifc_adapter.test_manners import COMPARED, NO_TRIALS

CASES = SHARED_MODELS.parent / "cases" / "reading"
EXTRA_FINDINGS = {
    "copied_fixtures_no_ports": {"counted-once"},
    "demolished": {"left-out"},
    "nested_tap": {"counted-once"},
    "sensor_ts": {"abbreviated-name"},
    "stray_ports": {"joined-by-geometry"},
    **{name: set() for name in ("furniture", "inch_copper", "manifold_sanitary", "map_conversion", "parts_no_ports")},
    **{name: set() for name in ("insulation_as_pipe_no_ports", "insulation_in_pipe", "insulation_one_mesh")},
    **{name: set() for name in ("sensor_no_ports", "storeys_above_sea")},
}


def calculated(name, command):
    files = [path for path in (CASES / f"{name}.ifc", CASES / f"{name}.second.ifc") if path.exists()]
    result = command(files, NO_TRIALS)
    pipes = {each: row for each, row in result.elements.items() if "Velocity" in row}
    values = {(each, key): row.get(key, 0.0) for each, row in pipes.items() for key in COMPARED}
    return values, {found.code for found in result.findings}


@pytest.mark.skipif(not CASES.is_dir(), reason="the shared cases are not beside the project")
@pytest.mark.parametrize("name", EXTRA_FINDINGS)
def test_a_case_gives_the_result_of_its_twin(name):
    usual = "house_no_ports.clean" if name.endswith("no_ports") else "house.clean"
    twin = f"{name}.clean" if (CASES / f"{name}.clean.ifc").exists() else usual
    command = ifcpipes.check if name in ("inch_copper", "insulation_one_mesh") else ifcpipes.size
    (values, codes), (right, usual_codes) = calculated(name, command), calculated(twin, command)
    assert values == pytest.approx(right, rel=1e-3)
    assert codes ^ usual_codes == EXTRA_FINDINGS[name]


def test_the_architects_fixtures_count_once_and_the_wc_takes_the_open_stub(shared_model):
    result = ifcpipes.size([shared_model("re1_plumbing"), shared_model("re1_architecture")], NO_TRIALS)
    rows = result.elements.values()
    assert sum("Velocity" in row for row in rows) == 51
    assert sum("Fixture" in row for row in rows) == 6
    assert max(row.get("SumFlow", 0) for row in rows) == pytest.approx(1.31e-3)
    assert max(row.get("DesignFlow", 0) for row in rows) == pytest.approx(0.62e-3, abs=5e-6)


def test_a_boilers_stated_temperatures_set_the_flow_and_show_in_the_report(shared_model, tmp_path):
    result = ifcpipes.size(shared_model("eneff_dhw"), NO_TRIALS)
    (radiator,) = [row for row in result.elements.values() if "CircuitPressureLoss" in row]
    assert radiator["DesignFlow"] * 3.6e6 == pytest.approx(64, abs=0.5)  # 1119 W over 15 K
    result.write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("Values from the model")[2]
    assert "Pset_BoilerTypeCommon.OutletTemperatureRange" in page
    assert "Pset_BoilerTypeCommon.WaterInletTemperatureRange" in page


def test_stubs_in_a_copper_system_are_copper(shared_model):
    result = ifcpipes.check(shared_model("dds_heating"), NO_TRIALS)
    assert {row["Material"] for row in result.elements.values() if "Material" in row} == {"copper"}
    assert not [found for found in result.findings if found.severity == "error"]
