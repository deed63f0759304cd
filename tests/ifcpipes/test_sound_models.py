"""A sound model that states everything raises no finding at all, under any command."""

import pytest

import ifcpipes
from fixtures_ifc.flats import demo
from fixtures_ifc.radiators import heated_building
from tests.sizing.potable.small import codes, run

OWN_PUMP = """
[pumps.own]
flow_m3_h = [0, 0.5, 1]
pressure_hpa = [200, 150, 20]
"""
STATED = [
    {"select": "IfcPipeFitting, IfcSanitaryTerminal, IfcElectricAppliance, IfcBoiler", "Zeta": 1},
    {"select": "IfcValve, Name=/(Shut|Balancing).*/", "Zeta": 1},
    {"select": "IfcValve, Name=/Check.*/", "FixedPressureLoss": 50},
    {"select": "IfcPipeSegment", "Location": "shaft"},
    {"select": "IfcValve, Name=/Balancing.*/", "Product": "stad_dn10"},
    {"select": "IfcPump", "Product": "own"},
]


@pytest.fixture
def settings(tmp_path):
    (tmp_path / "own.toml").write_text(OWN_PUMP)
    tables = {"building": {"type": "residential"}, "potable": {"room_temperature": 20, "shaft_transfer": 2}}
    return {"catalogues": [tmp_path / "own.toml"], "element": STATED, **tables}


def test_drinking_water_and_circulation(settings):
    assert run(demo(), settings).findings == ()


@pytest.mark.parametrize("command", [ifcpipes.size, ifcpipes.simulate])
def test_heating_has_notes_only_on_what_it_does_not_state(command):
    found = {finding.code for finding in run(heated_building(12), command=command).findings}
    assert found <= {
        "assumed-insulation",
        "assumed-loss",
        "assumed-product",
        "assumed-pump",
        "assumed-temperature",
        "assumed-zeta",
        "buoyancy-left-out",
        "expansion-vessel",
    }


def test_what_no_catalogue_entry_can_do_is_said_so(settings, tmp_path):
    (tmp_path / "own.toml").write_text(OWN_PUMP.replace("200, 150, 20", "20, 15, 2"))
    harsh = {"select": "IfcValve, Name=/Check.*/", "FixedPressureLoss": 5000}
    assert "weak-pump/none_fits" in codes(run(demo(), settings | {"element": [*STATED, harsh]}))
