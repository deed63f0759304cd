"""Life cycle, design values and the ground, as a model states them."""

import pytest

from tests.ifc_adapter.handmade import Handmade, by_name, keys

CELSIUS, PRESSURE = "IfcThermodynamicTemperatureMeasure", "IfcPressureMeasure"


def element_with(ifc_class, name, values, set_name="Set", **options):
    made = Handmade(exporter="Autodesk Revit")
    made.properties(made.add(ifc_class, name), set_name, values)
    made.add("IfcPipeSegment", "Bystander")
    model = made.read(**options)
    return next((element for element in model.elements if element.name == name), None), model


@pytest.mark.parametrize(
    ("set_name", "values", "stage"),
    [
        ("Pset_PipeSegmentTypeCommon", {"Status": "DEMOLISH"}, "demolished"),
        ("Pset_PipeSegmentTypeCommon", {"Status": "TEMPORARY"}, "temporary"),
        ("Pset_PipeSegmentTypeCommon", {"Status": "Active"}, "new"),
        ("Phasen", {"Phase erstellt": "Bestand", "Phase abgebrochen": "Neue Konstruktion"}, "demolished"),
        ("Workflow", {"Status": "To be removed"}, "unsure"),
        ("Clash review", {"Status": "Existing"}, "new"),
        ("Pset_Approval", {"Status": "Temporary"}, "new"),
        ("Phasen", {"Phase erstellt": "Bestand", "Phase abgebrochen": "Keine"}, "existing"),
        ("Phasing", {"Phase Created": "Phase 2", "Phase Demolished": "Phase 2"}, "temporary"),
        ("AC_Pset_RenovationAndPhasing", {"Renovation Status": "To Be Demolished"}, "demolished"),
        ("AC_Pset_RenovationAndPhasing", {"Umbau-Status": "Neubau"}, "new"),
    ],
)
def test_life_cycle(set_name, values, stage):
    pipe, model = element_with("IfcPipeSegment", "Pipe", values, set_name, keep_existing=True)
    if stage in ("new", "existing"):
        assert bool(pipe.inputs.lock_diameter) == (stage == "existing")
    else:
        assert pipe is None
        assert f"left-out/{stage}" in keys(model)


def test_an_unknown_word_for_no_phase_demolishes_nothing():
    made = Handmade()
    for name in "AB":
        made.properties(
            made.add("IfcPipeSegment", name), "Phasing", {"Phase Created": "新建", "Phase Demolished": "无"}
        )
    assert len(made.read().elements) == 2
    assert keys(made.read()) == ["left-out/doubted"]


def test_a_file_of_nothing_but_demolition_is_left_out():
    made = Handmade()
    made.properties(made.add("IfcPipeSegment", "Old"), "Phasing", {"Phase Demolished": "New Construction"})
    assert not made.read().elements


def test_an_assemblys_status_reaches_its_parts():
    made = Handmade()
    whole = made.add("IfcElementAssembly", "Old bathroom")
    made.properties(whole, "Pset_ElementAssemblyCommon", {"Status": "DEMOLISH"})
    made.add("IfcRelAggregates", RelatingObject=whole, RelatedObjects=[made.add("IfcPipeSegment", "Pipe")])
    assert not made.read().elements
    made.properties(made.file.by_type("IfcPipeSegment")[0], "Pset_PipeSegmentTypeCommon", {"Status": "NEW"})
    assert made.only().name == "Pipe"


def test_an_unknown_phase_on_a_few_elements_is_asked_about():
    made = Handmade()
    pipes = [made.add("IfcPipeSegment", name) for name in "ABC"]
    made.properties(pipes[0], "Phasing", {"Phase Demolished": "Yok"})
    assert keys(made.read()) == ["left-out/unsure"]


def test_a_basin_with_several_taps_is_asked_about():
    assert in_line("IfcSanitaryTerminal", "Waschrinne 6 Plätze")[1] == ["assumed-fixture/several"]


@pytest.mark.parametrize(("second", "count"), [("Cold water", 2), ("Hot water", 1)])
def test_nested_taps_on_one_service_are_two_fixtures(second, count):
    made = Handmade()
    taps = [made.add("IfcSanitaryTerminal", "Tap") for _ in range(2)]
    made.add("IfcRelNests", RelatingObject=made.add("IfcSanitaryTerminal", "Washbasin"), RelatedObjects=taps)
    for tap, service in zip(taps, ("Cold water", second), strict=True):
        made.join(tap, made.add("IfcPipeSegment", service))
    assert [element.fixture for element in made.read().elements if not element.is_pipe] == ["washbasin"] * count


def test_a_radiator_types_rating_point_is_not_the_design():
    made = Handmade()
    kind = made.typed(made.add("IfcSpaceHeater", "Radiator"), "IfcSpaceHeaterType", "22", PredefinedType="RADIATOR")
    made.properties(kind, "Data", {"Vorlauftemperatur": 75.0, "Rücklauftemperatur": 65.0})
    assert made.only().modelled.values.supply_temperature is None


def test_a_heater_takes_the_temperature_of_its_hot_water_system():
    made = Handmade()
    system = made.system("Domestic hot water", [made.add("IfcBoiler", "Water heater")])
    made.properties(system, "Mechanical", {"Fluid Temperature": (CELSIUS, 65.0)})
    assert made.only().modelled.values.hot_water_temperature.value == 65


def test_a_casing_is_no_pipe_but_a_pipe_in_one_is():
    made = Handmade()
    for name in ("Pipe sleeve DN 50", "Schutzrohr", "PE-X im Schutzrohr"):
        made.add("IfcPipeSegment", name)
    assert made.only().name == "PE-X im Schutzrohr"


def test_rules_free_an_existing_pipe_and_bring_back_a_demolished_one():
    rule = {"select": "IfcPipeSegment", "LockDiameter": False}
    pipe, _ = element_with(
        "IfcPipeSegment", "Pipe", {"Status": "EXISTING"}, "Pset_PipeSegmentTypeCommon", keep_existing=True, rules=[rule]
    )
    assert pipe.inputs.lock_diameter is False
    rule = {"select": "IfcValve", "Role": "check_valve"}
    assert element_with("IfcValve", "Valve", {"Status": "DEMOLISH"}, rules=[rule])[0].role == "check_valve"


@pytest.mark.parametrize(
    ("ifc_class", "name", "values", "field", "expected"),
    [
        ("IfcValve", "Ball valve", {"FlowCoefficient": 4.0}, "kvs", 4.0),
        ("IfcValve", "Ball valve", {"FlowCoefficient": "Cv 10"}, "kvs", 8.65),
        ("IfcValve", "Ball valve", {"Cv": 10.0}, "kvs", 8.65),
        ("IfcValve", "Ball valve", {"FlowCoefficient": 0.0}, "kvs", None),
        ("IfcValve", "Balancing valve", {"kv": 0.4}, "kvs", None),
        ("IfcValve", "Valve", {"DownstreamPressure": (PRESSURE, 3e5)}, "outlet_pressure", 3e5),
        ("IfcValve", "Druckminderer", {"Hinterdruck": "3,5 bar"}, "outlet_pressure", 3.5e5),
        ("IfcValve", "Druckminderer", {"DownstreamPressure": 350.0}, "outlet_pressure", None),
        ("IfcPipeFitting", "Elbow", {"FittingLossFactor": 0.7}, "zeta", 0.7),
        ("IfcPipeSegment", "Pipe", {"InteriorRoughnessCoefficient": ("IfcLengthMeasure", 0.4)}, "roughness", 4e-4),
        ("IfcPump", "Pump", {"Förderhöhe": ("IfcLengthMeasure", 2000.0)}, "pump_pressure", 19620),
        ("IfcBoiler", "Boiler", {"OutletTemperatureRange": 343.15}, "supply_temperature", 70),
        ("IfcBoiler", "Boiler", {"OutletTemperatureRange": 273.15}, "supply_temperature", None),
        ("IfcBoiler", "Boiler", {"Vorlauftemp": "131 °F"}, "supply_temperature", 55),
        ("IfcBoiler", "Boiler", {"Systemtemperatur": "55/45"}, "return_temperature", 45),
        (
            "IfcBoiler",
            "Boiler",
            {"Leaving Water Temperature": 55.0, "Entering Water Temperature": 45.0},
            "supply_temperature",
            55,
        ),
        ("IfcBoiler", "Water heater", {"OutletTemperatureRange": (CELSIUS, 65.0)}, "hot_water_temperature", 65),
    ],
)
def test_design_values(ifc_class, name, values, field, expected):
    stated = getattr(element_with(ifc_class, name, values)[0].modelled.values, field)
    assert stated == (expected and (pytest.approx(expected), f"Set.{next(iter(values))}"))


def test_a_value_with_no_clear_unit_is_reported():
    assert "unusable-model-value" in keys(element_with("IfcValve", "Druckminderer", {"DownstreamPressure": 350.0})[1])


@pytest.mark.parametrize(("low", "high", "expected"), [(30.0, 90.0, None), (25.0, 55.0, 55)])
def test_an_allowed_range_counts_only_where_it_rules_out_the_usual_temperature(low, high, expected):
    made = Handmade()
    bounds = (made.file.create_entity(CELSIUS, bound) for bound in (high, low))
    outlet = made.file.createIfcPropertyBoundedValue("OutletTemperatureRange", None, *bounds)
    made.properties(made.add("IfcBoiler", "Boiler"), "Pset_BoilerTypeCommon", {"": outlet})
    stated = made.only().modelled.values.supply_temperature
    assert (stated and stated.value) == expected


def test_any_loss_that_the_user_gives_goes_before_the_models():
    valve, _ = element_with("IfcValve", "Valve", {"Kvs": 4.0}, rules=[{"select": "IfcValve", "Zeta": 2}])
    assert (valve.inputs.zeta, valve.inputs.kvs, valve.modelled.values.kvs) == (2, None, None)


def test_a_generator_takes_the_temperatures_of_its_systems():
    made = Handmade()
    boiler = made.add("IfcBoiler", "Boiler")
    for name, value in (("Heizung Vorlauf", 55.0), ("Heizung Rücklauf", 45.0)):
        made.properties(made.system(name, [boiler]), "Mechanical", {"Fluid Temperature": (CELSIUS, value)})
    values = made.only().modelled.values
    assert (values.supply_temperature.value, values.return_temperature.value) == (55, 45)


def test_a_space_has_its_heat_loss():
    made = Handmade()
    made.properties(
        made.add("IfcSpace", "Room"), "Pset_SpaceThermalDesign", {"TotalHeatLoss": ("IfcPowerMeasure", 900.0)}
    )
    assert made.read().spaces[0].heat_loss == (900, "Pset_SpaceThermalDesign.TotalHeatLoss")


@pytest.mark.parametrize(
    ("storeys", "basements"),
    [
        ([("A", 409, {}), ("B", 412, {"EntranceLevel": True}), ("C", 415, {})], "A"),
        ([("A", 409, {}), ("Ground floor", 412, {})], "A"),
        ([("Level -1", 409, {}), ("Level 0", 412, {})], "L"),
        ([("U1", 297, {}), ("E0", 300, {})], "U"),
        ([("A", 409, {}), ("B", 412, {})], ""),
        ([("A", -3, {"AboveGround": True}), ("B", 0, {})], ""),
        ([("A", 0, {"AboveGround": False}), ("B", 3, {})], "A"),
        ([("A", 0, {"AboveGround": False}), ("B", 3, {"AboveGround": False})], ""),
    ],
)
def test_basements(storeys, basements):
    made = Handmade()
    for name, metres, values in storeys:
        storey = made.add("IfcBuildingStorey", name, Elevation=metres * 1000.0)
        made.properties(storey, "Pset_BuildingStoreyCommon", {"Reference": "-", **values})
    assert "".join(storey.name[0] for storey in made.read().storeys if storey.is_basement) == basements


@pytest.mark.parametrize(
    ("name", "predefined", "fixture"),
    [
        ("Tanque_Parede:TQ", "CISTERN", "cleaners_sink"),
        ("Laundry tub", "CISTERN", "cleaners_sink"),
        ("Inodoro con tanque", "CISTERN", "wc_cistern"),
        ("wc basin", "NOTDEFINED", "washbasin"),
        ("Maquina_Lavar_Roupa", "USERDEFINED", "washing_machine"),
        ("Machine laver vaisselle", "USERDEFINED", "dishwasher"),
    ],
)
def test_a_plain_name_tells_the_fixture(name, predefined, fixture):
    made = Handmade()
    made.add("IfcSanitaryTerminal", name, PredefinedType=predefined)
    assert made.only().fixture == fixture


@pytest.mark.parametrize("name", ["Afschot 1:?", "Füllungsgrad", "Discharge Units"])
def test_a_drains_own_properties_tell_its_service(name):
    assert element_with("IfcPipeSegment", "Pipe", {name: 2.0})[0].service == "drain"
    assert element_with("IfcPipeSegment", "Pipe", {name: 0.0})[0].service is None
    assert element_with("IfcPipeSegment", "Kaltwasser", {name: 2.0})[0].service == "cold"


def in_line(ifc_class, name, ports=2, **attributes):
    made = Handmade()
    part = made.add(ifc_class, name, **attributes)
    for _ in range(ports):
        made.join(part, made.add("IfcPipeSegment", "Cold water"))
    model = made.read()
    return by_name(model)[name], keys(model)


@pytest.mark.parametrize(
    ("ifc_class", "name", "role", "is_vague"),
    [
        ("IfcValve", "Oventrop AV9", None, True),
        ("IfcPipeFitting", "Pressure reducer", "pressure_reducer", False),
        ("IfcPipeFitting", "Orifice flange", "apparatus", True),
        ("IfcFilter", "Filter mit Druckminderer", "apparatus", True),
        ("IfcValve", "Stop valve with water meter", "shutoff_valve", True),
        ("IfcFilter", "Filter-Druckminderer-Kombination", "apparatus", True),
        ("IfcValve", "Absperrventil vor Filter", "shutoff_valve", False),
        ("IfcPipeFitting", "Pressfitting", "fitting", False),
    ],
)
def test_a_part_in_the_line_is_known_or_said_not_to_be(ifc_class, name, role, is_vague):
    part, _ = in_line(ifc_class, name)
    assert part.kind != "accessory"
    assert part.is_vague == is_vague
    assert role in (None, part.role)


@pytest.mark.parametrize(
    ("ifc_class", "ports", "draws", "finding"),
    [
        ("IfcBuildingElementProxy", 1, False, ["abbreviated-name"]),
        ("IfcFlowTerminal", 1, False, ["abbreviated-name"]),
        ("IfcSanitaryTerminal", 1, True, ["abbreviated-name/sort"]),
        ("IfcFlowTerminal", 2, True, []),
    ],
)
def test_an_abbreviation_alone_creates_no_draw(ifc_class, ports, draws, finding):
    part, found = in_line(ifc_class, "WM 1", ports)
    assert (part.role == "fixture", found) == (draws, finding)
