"""Each value that a user gives is used as given, or a finding says why not; an unusual one names its likely unit."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel

import ifcpipes
from fixtures_ifc.care_home import care_home
from fixtures_ifc.radiators import heated_building
from ifc_adapter.input_table import PROPERTIES
from ifc_adapter.quantities import UNITS, find_unit
from ifcpipes.settings import Settings
from sizing.catalogue import shipped_catalogue
from sizing.review.unusual_inputs import unusual_entries
from sizing.review.uses import USES
from sizing.review.usual import _data, usual_ranges
from tests.conftest import SHARED_MODELS
from tests.sizing.potable.small import codes, comb, finding, house, run

DEMO = Path(__file__).parents[3] / "fixtures_ifc" / "demo.ifc"
CASES = SHARED_MODELS.parent / "cases"
needs_cases = pytest.mark.skipif(not CASES.is_dir(), reason="../shared/cases is absent")


def test_every_input_has_its_use_and_every_number_its_usual_range():
    assert USES.keys() == PROPERTIES.keys()
    ranges = usual_ranges("inputs")
    for entry in (entry for entry in PROPERTIES.values() if entry.form == "number"):
        usual = ranges[entry.name]
        assert entry.low <= usual.low < usual.high <= entry.high, entry.name
        assert usual.unit == entry.unit


def test_every_number_of_the_settings_has_its_usual_range():
    tables = {name: it.annotation for name, it in Settings.model_fields.items() if isinstance(it.annotation, type)}
    numbers = {
        f"{name}.{key}"
        for name, table in tables.items()
        if issubclass(table, BaseModel) and name != "limits"
        for key, field in table.model_fields.items()
        if field.annotation in (int, float, int | None, float | None)
    }
    assert numbers == usual_ranges("settings").keys()


def test_the_slips_agree_with_the_units_that_inputs_take():
    compared = 0
    for unit, slips in _data()["slips"].items():
        for dimension in UNITS if unit != "K" else ():
            for meant, scale in slips.items():
                if (own := find_unit(unit, dimension)) and (other := find_unit(meant, dimension)):
                    factor = scale[0] if isinstance(scale, list) else scale
                    assert factor == pytest.approx(other.factor / own.factor, rel=1e-4), (unit, meant)
                    compared += 1
    assert compared > 20


@given(st.sampled_from(sorted(usual_ranges("inputs").items())), st.floats(1e-6, 1e6))
def test_a_guess_is_always_usual(entry, value):
    _, usual = entry
    assert all(usual.holds(guess.value) for guess in usual.guesses(value))


@pytest.mark.parametrize(
    ("name", "value", "unit", "meant"),
    [
        ("DesignFlowCold", 0.00015, "m³/s", 0.15),
        ("DesignFlowCold", 9, "l/min", 0.15),
        ("DesignFlowCold", 0.54, "m³/h", 0.15),
        ("MinFlowPressure", 1, "bar", 1000),
        ("MinFlowPressure", 100, "kPa", 1000),
    ],
)
def test_a_slipped_unit_is_named_and_its_answer_corrects_it(name, value, unit, meant):
    net = comb(("shower", {name: value}), "wc")
    result = run(net)
    assert f"meant in {unit}" in finding(result, "implausible-input").message
    (question,) = [each for each in result.questions if each.code == "implausible-input"]
    corrected = run(net, next(answer for answer in question.answers if not answer.taken).settings)
    assert "implausible-input" not in codes(corrected)
    right = run(comb(("shower", {name: meant}), "wc")).systems[0]
    assert corrected.systems[0].required_pressure == pytest.approx(right.required_pressure)


def test_a_value_that_is_meant_is_accepted_for_that_input_alone():
    net = comb(("shower", {"DesignFlowCold": 0.9, "MinFlowPressure": 1}))
    flow = next(each for each in run(net).questions if "DesignFlowCold" in each.message)
    meant = flow.answers[0]
    assert meant.taken, "an emergency shower has such a flow, so it is not corrected unasked"
    left = [each.message for each in run(net, meant.settings).questions if each.code == "implausible-input"]
    assert [message.split()[0] for message in left] == ["MinFlowPressure"]


@pytest.mark.parametrize(("height", "is_corrected"), [(-5, False), (5, True)])
def test_a_low_supply_is_corrected_first_only_where_that_ends_an_error(height, is_corrected):
    result = run(comb("wc", pressure=350, height=height))
    (question,) = [each for each in result.questions if each.code == "implausible-input"]
    assert question.answers[0].taken is not is_corrected


def test_a_setting():
    found = finding(run(comb("wc", pressure=None), {"potable": {"supply_pressure": 350}}), "implausible-input")
    assert "potable.supply_pressure is 350 hPa" in found.message
    assert "meant in kPa" in found.message


def test_a_sheet(tmp_path):
    net = comb("shower")
    (tmp_path / "in.csv").write_text(f"GlobalId,MinFlowPressure (hPa)\n{net.plan().guid('fixture 0')},1\n")
    assert "meant in bar" in finding(run(net, {"input_sheets": tmp_path / "in.csv"}), "implausible-input").message


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("[pumps.own]\nflow_m3_h = [0, 500, 1000]\npressure_hpa = [200, 150, 20]", "l/h"),
        ("[pumps.own]\nflow_m3_h = [0, 0.5, 1]\npressure_hpa = [20000, 15000, 2000]", "Pa"),
        ("[pumps.own]\nflow_m3_h = [0, 0.5, 1]\npressure_hpa = [2, 1.5, 1]", "mWS"),
        ("[fixtures.shower]\nflow_l_s = 0.54\nmin_pressure_hpa = 500", "m³/h"),
        ("[fixtures.trough]\nflow_l_s = 0.0004\nmin_pressure_hpa = 500", "m³/s"),
        ("[pipes.own]\nroughness_mm = 0.0015\nsizes = [{dn = 15, outer_mm = 0.018, inner_mm = 0.016}]", "m"),
    ],
)
def test_a_catalogue(text, unit, tmp_path):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    found = finding(run(comb("wc"), {"catalogues": tmp_path / "own.toml"}), "implausible-input")
    assert f"meant in {unit}," in found.message


def test_what_is_shipped_or_published_is_usual():
    shipped = shipped_catalogue().model_copy(deep=True)
    # The generic heating curves reach beyond any pump that is made, so that every duty has one.
    made = {key: pump for key, pump in shipped.pumps.items() if not (pump.generic and pump.use == "heating")}
    assert list(unusual_entries(shipped.model_copy(update={"pumps": made}))) == []
    assert not {code for code in codes(run(care_home())) if code.startswith("implausible")}


@needs_cases
@pytest.mark.parametrize(("name", "unit"), [("minflow_bar", "bar"), ("flow_si", "m³/s"), ("supply40000", "mmWS")])
def test_the_shared_unit_slips(name, unit):
    found = [each.message for each in ifcpipes.size(DEMO, CASES / "inputs" / f"{name}.toml").findings]
    assert any(f"probably meant in {unit}," in message for message in found)


@needs_cases
def test_a_flow_exported_in_cubic_feet():
    assert "ft³/s" in finding(ifcpipes.size(CASES / "reading" / "flow_ft3.ifc"), "implausible-input").message
    assert "implausible-input" not in codes(ifcpipes.size(CASES / "reading" / "flow_ft3.clean.ifc"))


@pytest.mark.parametrize(
    ("target", "inputs", "cause"),
    [
        ("tap", {"HeatLoad": 900}, "message"),
        ("heater", {"DesignFlowHot": 0.2}, "message"),
        ("tap", {"Length": 5}, "message"),
        ("cold", {"HeatTracing": True}, "message"),
        ("heater", {"Zeta": 2, "FixedPressureLoss": 300}, "outweighed"),
    ],
)
def test_an_input_that_is_dropped(target, inputs, cause):
    net = house()
    net.set(target, **inputs)
    found = finding(run(net), "unused-input")
    assert (found.cause, found.severity, found.about) == (cause, "warning", next(iter(inputs)))
    assert net.plan().guid(target) in found.elements


@pytest.mark.parametrize(
    ("target", "inputs"),
    [
        ("radiator 0", {"Product": "danfoss_ra_n"}),
        ("boiler 1", {"SetTemperature": 50}),
        ("boiler 1", {"SupplyPressure": 1500}),
    ],
)
def test_an_input_that_heating_drops(target, inputs):
    plan = heated_building(2)
    result = run(plan, {"element": [{"select": plan.guid(target), **inputs}]})
    named = [found for found in result.findings if next(iter(inputs)) in found.message and found.severity == "warning"]
    assert any(plan.guid(target) in found.elements for found in named)


def test_an_input_for_a_whole_system_is_no_slip():
    net = house()
    net.on_system("hot", Material="copper", InsulationThickness=20)
    assert "unused-input" not in codes(run(net))


def test_a_setting_of_another_method():
    assert (
        "heating.chimney_height"
        in finding(run(heated_building(2), {"heating": {"chimney_height": 12}}), "unused-input/method").message
    )
    assert finding(run(comb("wc"), {"heating": {"spread": 10}}), "unused-input/settings").severity == "note"
