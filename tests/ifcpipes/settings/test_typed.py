"""Settings take what rules take."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel

from ifcpipes import Settings, SettingsError, load_settings
from ifcpipes.settings import parse_settings

TABLES = {
    name: field.annotation
    for name, field in Settings.model_fields.items()
    if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel)
}
NUMBERS = [
    (name, key, field)
    for name, table in TABLES.items()
    for key, field in table.model_fields.items()
    if field.annotation in (float, float | None)
]


@pytest.mark.parametrize(
    ("key", "typed", "plain"),
    [
        ("potable.supply_pressure", "3,5 bar", 3500),
        ("potable.supply_pressure", "0.35MPa", 3500),
        ("potable.supply_pressure", "3 500", 3500),
        ("potable.max_velocity", "1,5", 1.5),
        ("potable.max_velocity", "1,500", 1.5),
        ("potable.max_velocity", "5 ft/s", 1.524),
        ("potable.material", "Copper", "copper"),
        ("potable.material", "AUTO", "auto"),
        ("potable.strategy", "Least Volume", "least_volume"),
        ("potable.method", "EN 806-3", "en806-3"),
        ("potable.min_dn", "DN 15", 15),
        ("potable.fittings_percent", "45 %", 45),
        ("potable.max_uncirculated_volume", "1500 ml", 1.5),
        ("building.type", "Care home", "care_home"),
        ("building.simultaneity", "25 %", 0.25),
        ("circulation.temperature", "149 °F", 65),
        ("circulation.temperature", "338,15 K", 65),
        ("circulation.max_drop", "9 °F", 5),
        ("circulation.max_drop", "4 °C", 4),
        ("circulation.heat_transfer", "0,2 W/mK", 0.2),
        ("heating.spread", "15 K", 15),
        ("heating.max_gradient", "1 mbar/m", 100),
        ("heating.default_load", "1,2 kW", 1200),
        ("heating.chimney_height", "1200 cm", 12),
        ("heating.buoyancy", "ja", True),
        ("connections.max_gap", "2 in", 50.8),
        ("limits.max_file_mb", "2 GB", 2000),
        ("severity.dead-leg", "Error", "error"),
    ],
)
def test_a_typed_value_is_the_plain_one_by_every_way_in(tmp_path, key, typed, plain):
    table, name = key.split(".")
    text = f'[{table.title()}]\n{name.upper()} = "{typed}"'
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    expected = Settings.model_validate({table: {name: plain}})
    assert load_settings(tmp_path / "own.toml") == parse_settings(text) == expected
    assert load_settings({table: {name: typed}}) == load_settings(None, [f"{key.title()}={typed}"]) == expected


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("potable.supply_pressure=3.5", 'at least 100 hPa, and is 3.5 hPa; if you mean bar, write "3.5 bar"'),
        ("potable.supply_pressure=350 bar", 'at most 25000 hPa, and is "350 bar"'),
        ("potable.supply_pressure=3,500", "two ways; write 3500 or 3.5000"),
        ("simulation.pump_pressure=1.200", "two ways"),
        ("potable.supply_pressure=3,5", "if you mean bar"),
        ("potable.supply_pressure=3 l/s", "cannot be converted to hPa"),
        ("potable.supply_pressure=high", 'must be a number, such as 2.5 or "2,5 hPa"'),
        ("potable.max_velocity=9", "at most 5 m/s, and is 9 m/s"),
        ("building.simultaneity=25", 'if you mean %, write "25 %"'),
        ("circulation.temperature=60 K", "at least 35 °C"),
        ("heating.spread=nan", "finite"),
        ("potable.min_dn=12,5", "integer"),
    ],
)
def test_a_refusal_names_the_unit(change, said):
    with pytest.raises(SettingsError) as refusal:
        load_settings(None, [change])
    assert said in str(refusal.value)


def test_every_number_has_a_unit_or_is_a_share():
    from ifcpipes.settings.typed import unit_of

    bare = {f"{name}.{key}": field for name, key, field in NUMBERS if not unit_of(key, field)}
    highest = {key: max(getattr(bound, "le", 0) for bound in field.metadata) for key, field in bare.items()}
    assert [key for key, most in highest.items() if not 0 < most <= 2] == [], "start its description with its unit"


def test_own_catalogue_keys_and_codes_in_any_case(tmp_path):
    (tmp_path / "own.toml").write_text("[buildings.Army_Camp]\na = 1\nb = 0.5\nc = 0.1")
    waiver = {"Code": "Dead Leg", "Reason": "Phase 2"}
    loaded = load_settings({"catalogues": tmp_path / "own.toml", "building": {"type": "army camp"}, "waiver": waiver})
    assert (loaded.building.type, loaded.waiver[0].code) == ("Army_Camp", "dead-leg")


def test_select_in_any_case():
    assert load_settings({"Element": [{"Select": "IfcPump", "zeta": 1}]}).element == ({"select": "IfcPump", "zeta": 1},)


def test_two_spellings_of_a_key_are_refused_but_a_change_replaces():
    with pytest.raises(SettingsError, match=r'"potable\.min_dn" is given twice'):
        load_settings({"potable": {"min_dn": 12, "MinDN": 15}})
    changed = load_settings({"potable": {"MinDN": 12, "mains_pressure": 5000}}, ["Potable.SupplyPressure=4 bar"])
    assert (changed.potable.min_dn, changed.potable.supply_pressure, changed.potable.mains_pressure) == (12, 4000, None)


def test_a_unit_outside_quotes_is_told_to_go_inside():
    with pytest.raises(SettingsError, match="its unit in quotes"):
        parse_settings("[potable]\nsupply_pressure = 3,5 bar")


@given(st.sampled_from(NUMBERS), st.text("0123456789.,-e/ %Kbarm°C", max_size=8) | st.floats() | st.integers())
def test_any_value_is_taken_or_refused_by_its_key(number, value):
    name, key, _ = number
    try:
        assert isinstance(getattr(getattr(load_settings({name: {key: value}}), name), key), float)
    except SettingsError as error:
        assert name in str(error)
