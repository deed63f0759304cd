"""The drafted settings: harmless as they are, and the cure once they are uncommented."""

import tomllib
from dataclasses import replace

import ifcopenshell
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ifcpipes
from fixtures_ifc import Layout
from fixtures_ifc.flats import demo
from fixtures_ifc.radiators import heated_building
from fixtures_ifc.trees import random_tree
from ifcpipes.inspection.toml_text import assignments
from tests.ifcpipes.inspection.damage import sized
from tests.ifcpipes.inspection.houses import careless_house, codes, uncommented
from tests.sizing.potable.small import comb

ODD_NAMES = [
    '1/2" (a|b)*',
    "back\\slash\\",
    "two\nlines",
    "it's '''",
    " ü+$^[x]{2}, y=z ",
    "/* c */",
    "#\t\x7f😀",
    "NULL",
]


def checked(model, settings=None):
    """Return the draft's tables, with every proposal taken."""
    return tomllib.loads(uncommented(ifcpipes.inspect(model, settings).draft_settings()))


def warnings(result):
    return {found.code for found in result.findings if found.severity != "note"}


def flows(result):
    return {global_id: row["DesignFlow"] for global_id, row in result.elements.items() if "Velocity" in row}


@pytest.mark.parametrize("language", ["en", "de"])
def test_a_draft_changes_nothing_until_it_is_uncommented(saved, tmp_path, language):
    plan = careless_house().plan()
    path, draft = saved(plan.without(plan.runs["main 1"][0].key)), tmp_path / "draft.toml"
    ifcpipes.inspect(path).write_settings(draft, language)
    before = ifcpipes.size(path)
    assert ifcpipes.size(path, draft).to_dict() == before.to_dict()
    assert warnings(before) >= {"assumed-source", "assumed-supply-pressure", "assumed-fixture", "unconnected"}
    draft.write_text(uncommented(draft.read_text(encoding="utf-8")), encoding="utf-8")
    after = ifcpipes.size(path, draft)
    assert not warnings(after)
    assert {code for code in codes(after) if code.startswith("assumed-")} == {"assumed-zeta"}
    assert sized(after)["FlowPressureCold"] == 3


def test_confirming_the_assumptions_keeps_the_flows(saved):
    path = saved(careless_house())
    assert flows(ifcpipes.size(path, checked(path))) == flows(ifcpipes.size(path))


def test_unknown_fixtures_get_one_rule_a_type(saved):
    (rule,) = [rule for rule in checked(saved(careless_house(*[None] * 5)))["element"] if "Fixture" in rule]
    assert rule["select"] == 'IfcSanitaryTerminal, type="Item 4711"'


@pytest.mark.parametrize("by_name", [False, True])
def test_a_rule_spares_those_of_its_type_that_are_known(saved, by_name):
    net = careless_house(None, None, None)
    if not by_name:
        net.set("thing 2", Fixture="shower")
    plan, file = net.plan(), ifcopenshell.open(saved(net))
    if by_name:
        file.by_guid(plan.guid("thing 2")).Name = "Shower"
    settings = checked(file)
    assert [isinstance(rule["select"], str) for rule in settings["element"] if "Fixture" in rule] == [by_name]
    result = ifcpipes.size(file, settings)
    assert [result.elements[plan.guid(f"thing {n}")]["Fixture"] for n in range(3)] == ["tap_aerator"] * 2 + ["shower"]


@pytest.mark.parametrize("typed", [True, False])
def test_odd_names_break_neither_the_file_nor_the_selectors(saved, typed):
    plan = careless_house(*ODD_NAMES).plan()
    file = ifcopenshell.open(saved(plan))
    for number, name in enumerate(ODD_NAMES):
        thing = file.by_guid(plan.guid(f"thing {number}"))
        assert thing.IsTypedBy[0].RelatingType.Name == name
        if not typed:
            file.remove(thing.IsTypedBy[0])
    assert "element" not in tomllib.loads(ifcpipes.inspect(file).draft_settings())
    settings = checked(file)
    selectors = [rule["select"] for rule in settings["element"] if "Fixture" in rule]
    assert len(selectors) == len(ODD_NAMES)
    assert all(("type=" if typed else "Name=") in selector for selector in selectors)
    assert not codes(ifcpipes.size(file, settings)) & {"assumed-fixture", "unmatched-rule"}


@given(
    st.dictionaries(st.text(), st.text() | st.booleans() | st.floats(allow_nan=False) | st.lists(st.text(max_size=60)))
)
def test_whatever_is_written_is_read_back(table):
    assert tomllib.loads("\n".join(assignments(table))) == table


def test_missing_heat_loads_get_one_rule_a_type(saved):
    plan = heated_building(4)
    bare = {part.key: replace(part, inputs={}) for part in plan.of_kind("radiator")}
    path = saved(replace(plan, parts={**plan.parts, **bare}))
    settings = checked(path)
    assert "missing-heat-load" in codes(ifcpipes.inspect(path))
    assert sum("HeatLoad" in rule for rule in settings["element"]) == 1
    result = ifcpipes.size(path, settings)
    assert "missing-heat-load" not in codes(result)
    assert result.systems[0].heat_load == pytest.approx(4000)


def test_pipes_of_no_known_service_get_a_rule_for_each_piece(saved):
    net = comb("wc")
    for y in (20, 40):
        net.run(f"stray {y}", "cold", (0, y, 0), (2, y, 0), (2, y, 2))
    path = saved(net, systems="none")
    settings = checked(path)
    pieces = [set(rule["select"]) for rule in settings["element"] if rule.get("Service") == "other"]
    assert sorted(pieces, key=sorted) == sorted((set(net.plan().guids(f"stray {y}")) for y in (20, 40)), key=sorted)
    assert "unknown-service" in codes(ifcpipes.size(path)) - codes(ifcpipes.size(path, settings))


@pytest.mark.parametrize("ports", ["usual", "none"])
@pytest.mark.parametrize("service", ["cold", "hot", "circulation", "heating_supply", "heating_return"])
def test_the_proposed_joints_put_back_what_a_missing_pipe_joined(saved, service, ports):
    plan = heated_building(4) if service.startswith("heating") else random_tree(5, 3, hot=True, circulation=True)
    whole = ifcpipes.size(saved(plan, ports=ports))
    pipes = [pipe for pipe in plan.of_kind("pipe") if pipe.ports[0].service == service and 0.6 < pipe.length < 3]
    missing = pipes[len(pipes) // 2]
    path = saved(plan.without(missing.key), ports=ports)
    assert warnings(ifcpipes.inspect(path))
    settings = checked(path)
    beside = {other for pair in plan.connections() if missing.guid in pair for other in pair} - {missing.guid}
    assert [set(pair) for pair in settings["connections"]["join"]] == [beside]
    mended = ifcpipes.size(path, settings)
    assert warnings(mended) <= warnings(whole)
    assert sized(whole) - sized(mended) == {"Velocity": 1}


def test_pipework_that_is_broken_off_from_its_source_is_joined_to_it_and_gets_no_other(saved):
    plan = random_tree(139, 3, hot=True)
    path = saved(plan.without("inlet/0"))
    assert "assumed-source" in codes(ifcpipes.inspect(path))
    mended = ifcpipes.inspect(path, checked(path))
    assert [network.sources[0].element for network in mended.networks] == [plan.guid("source")]
    assert not warnings(mended)


def test_a_leftover_is_not_joined_to_an_open_end_far_from_it(saved):
    net = comb("wc")
    net.run("stub", "cold", (1, 0, 0), (1, 2, 0))
    net.run("leftover", "cold", (1, 4, 0), (1, 5, 0))
    for end in ((1, 2, 0), (1, 4, 0)):
        net.open(end)
    path = saved(net)
    settings = checked(path)
    assert "connections" not in settings
    assert warnings(ifcpipes.size(path, settings)) == {"dead-leg"}


def test_a_heater_that_lost_its_feed_gets_it_back(saved):
    path = saved(random_tree(14, 3, hot=True).without("heater feed/0"))
    assert "assumed-source" in codes(ifcpipes.inspect(path))
    mended = ifcpipes.inspect(path, checked(path))
    assert (len(mended.networks), warnings(mended)) == (1, set())


def test_a_pair_that_the_settings_part_is_not_proposed(saved):
    plan = careless_house().plan()
    path = saved(plan.without(plan.runs["main 1"][0].key))
    (pair,) = checked(path)["connections"]["join"]
    assert "join" not in checked(path, {"connections": {"part": [pair]}})["connections"]


def test_two_stubs_side_by_side_are_offered_as_fixtures_and_neither_joined_nor_made_one(saved):
    net = comb("wc")
    for x in (0.8, 1.1):
        net.run(f"stub {x}", "cold", (x, 0, 0), (x, 2, 0))
        net.open((x, 2, 0))
    path = saved(net)
    settings = checked(path)
    assert "connections" not in settings
    assert sized(ifcpipes.size(path, settings))["FlowPressureCold"] == 1
    stubs = [question.answers[1] for question in ifcpipes.size(path).questions if question.code == "unconnected"]
    result = ifcpipes.size(path, ifcpipes.with_answers(None, stubs))
    assert (warnings(result), sized(result)["FlowPressureCold"]) == (set(), 3)


def test_the_outlets_of_two_missing_fixtures_are_not_joined(saved):
    net = comb("wc")
    for x in (0.8, 1.1):
        net.run(f"stub {x}", "cold", (x, 0, 0), (x, 0, 1), (x, 0.3, 1))
    plan = net.plan()
    ends = [part.key for x in (0.8, 1.1) for part in (plan.runs[f"stub {x}"][-1], *plan.of_kind("cap"))]
    assert "connections" not in checked(saved(plan.without(*ends)))


def test_drinking_water_is_not_joined_to_a_buffer(saved):
    net = comb("wc")
    net.run("stub", "cold", (1, 0, 0), (1, 2, 0))
    net.open((1, 2, 0))
    net.place("buffer", "buffer_tank", (1, 3.2, 0))
    assert "connections" not in checked(saved(net))


def test_pipework_with_no_source_is_offered_one(saved):
    net = comb("wc")
    net.run("second", "cold", (0, 50, 0), (4, 50, 0), (4, 50, 1))
    net.place("shower", "shower", (4, 50, 1))
    path = saved(net)
    assert not ifcpipes.size(path).passes()
    result = ifcpipes.size(path, checked(path))
    assert [result.global_id(system.origin) for system in result.systems].count(net.plan().guid("second")) == 1
    assert result.verdict == "confirmed"


def test_the_correction_of_a_unit_goes_before_the_rule_that_it_corrects(saved):
    path = saved(comb("shower"))
    settings = checked(path, {"element": [{"select": "IfcSanitaryTerminal", "MinFlowPressure": 1}]})
    assert ifcpipes.size(path, settings).systems[0].paths[0].min_flow_pressure == pytest.approx(1e5)


def test_a_spare_opening_is_offered_a_waiver(saved):
    net = comb("wc")
    net.run("stub", "cold", (1, 0, 0), (1, 2, 0))
    net.open((1, 2, 0))
    path = saved(net.plan().without("stub/0"))
    assert warnings(ifcpipes.size(path)) == {"unconnected"}
    assert not warnings(ifcpipes.size(path, checked(path)))


def test_a_guessed_joint_is_offered_for_confirmation(saved):
    net = comb("wc")
    net.run("short", "cold", (1, 0, 0), (1, 2, 0))
    net.open((1, 2, 0))
    net.run("on", "cold", (1, 2.3, 0), (1, 2.2, 0))
    net.place("far", "shower", (1, 2.3, 0))
    net.open((1, 2.2, 0))
    plan = net.plan()
    path = saved(plan.without(plan.runs["on"][0].key), ports="none")
    assert "assumed-joint" in codes(ifcpipes.size(path)) - codes(ifcpipes.size(path, checked(path)))


def test_a_roof_tank_keeps_its_pressure(saved):
    net = Layout()
    net.place("tank", "buffer_tank", (0, 0, 15), name="Roof tank")
    net.run("down", "cold", (0, 0, 15), (0, 0, 0), (2, 0, 0))
    net.place("wc", "wc", (2, 0, 0))
    path = saved(net)
    before, after = ifcpipes.size(path), ifcpipes.size(path, checked(path))
    assert "assumed-source" in warnings(before) - warnings(after)
    assert after.systems[0].supply_pressure == before.systems[0].supply_pressure == 0


def test_a_complete_model_is_offered_no_joints_sources_or_fixtures(saved):
    settings = checked(saved(demo()))
    assert "connections" not in settings
    assert not any(rule.keys() & {"Role", "Fixture", "Service", "HeatLoad"} for rule in settings.get("element", ()))


def test_the_given_settings_are_kept_and_go_first(saved, command, tmp_path):
    plan = careless_house().plan()
    path = saved(plan.without(plan.runs["main 1"][0].key))
    pair = [plan.guid("inlet"), plan.at((0, 0, 0)).guid]
    (tmp_path / "own.toml").write_text("[fixtures.trough]\nflow_l_s = 0.4\nmin_pressure_hpa = 500\n", encoding="utf-8")
    (tmp_path / "given.toml").write_text(
        f"catalogues = 'own.toml'\n[potable]\nmains_pressure = 5000\n[connections]\njoin = [{pair}]\nmax_gap = 20\n"
        "[severity]\ndead-leg = 'error'\n[[waiver]]\ncode = 'assumed-zeta'\nreason = \"a \\\"b\\\"\\nc\"\n"
        f"[[element]]\nselect = '{plan.guid('thing 0')}'\nFixture = 'trough'\n",
        encoding="utf-8",
    )
    (tmp_path / "sub").mkdir()
    changes, draft = ["potable.min_dn=12"], tmp_path / "sub" / "draft.toml"
    assert command(path, "--settings", "given.toml", "--set", *changes, "--write-settings", draft)[0] == 0
    expected = ifcpipes.size(path, ifcpipes.load_settings("given.toml", changes))
    assert ifcpipes.size(path, draft).to_dict() == expected.to_dict()
    assert str(tmp_path) not in draft.read_text(encoding="utf-8")
    draft.write_text(uncommented(draft.read_text(encoding="utf-8")), encoding="utf-8")
    result = ifcpipes.size(path, draft)
    assert [result.elements[plan.guid(f"thing {n}")]["Fixture"] for n in (0, 1)] == ["trough", "tap_aerator"]
    assert len(ifcpipes.load_settings(draft).connections.join) == 2


@pytest.mark.parametrize("option", ["--write-settings", "--json"])
@pytest.mark.parametrize("target", ["given.toml", "./sub/../given.toml", "model.ifc"])
def test_no_input_is_overwritten(saved, command, tmp_path, option, target):
    saved(careless_house())
    (tmp_path / "sub").mkdir()
    (tmp_path / "given.toml").write_text("# mine\n", encoding="utf-8")
    before = (tmp_path / target).read_bytes()
    code, _, err = command("model.ifc", "--settings", "given.toml", option, target)
    assert code == 2
    assert "is an input" in err
    assert (tmp_path / target).read_bytes() == before


def test_the_library_does_not_overwrite_its_settings_either(saved, tmp_path):
    (own := tmp_path / "given.toml").write_text("# mine\n", encoding="utf-8")
    with pytest.raises(ifcpipes.OutputError, match="is an input"):
        ifcpipes.inspect(saved(careless_house()), own).write_settings(own)


def test_an_untouched_draft_is_replaced_and_a_checked_one_is_not(saved, command, tmp_path):
    path, draft = saved(careless_house()), tmp_path / "draft.toml"
    assert [command(path, "--write-settings", draft)[0] for _ in range(2)] == [0, 0]
    edited = draft.read_text(encoding="utf-8").replace("# supply_pressure = 3500", "supply_pressure = 4200")
    draft.write_text(edited, encoding="utf-8")
    code, _, err = command(path, "--write-settings", draft, "--json", "out.json")
    assert code == 2
    assert "would overwrite" in err
    assert draft.read_text(encoding="utf-8") == edited
    assert not (tmp_path / "out.json").exists()
