import pytest

from fixtures_ifc import Layout
from tests.ifc_adapter.handmade import Handmade, by_id, keys, opened, read


def modelled(ifc_class, values, set_name="Vendor", name=None, exporter=""):
    model = Handmade(exporter=exporter)
    model.properties(model.add(ifc_class, name), set_name, values)
    return model.only().modelled


@pytest.mark.parametrize(
    ("value", "metres"),
    [
        (("IfcPositiveLengthMeasure", 15.0), 0.015),
        (15.0, 0.015),
        ("DN15 mm", 0.015),
        ("DN 20", 0.02),
        ("20 mmø-15 mmø", 0.02),
        ('3/4"', 0.01905),
        (("IfcPositiveLengthMeasure", 1e-6), None),
        ("n/a", None),
    ],
)
def test_sizes_in_every_form(value, metres):
    assert modelled("IfcPipeSegment", {"Nennweite": value}).nominal_diameter == metres


def test_a_bore_wider_than_its_pipe_is_dropped():
    found = modelled("IfcPipeSegment", {"OuterDiameter": 15.0, "InnerDiameter": 15.0})
    assert (found.outer_diameter, found.inner_diameter) == (0.015, None)


def test_a_thickness_of_zero_is_unknown():
    assert modelled("IfcPipeSegment", {"Insulation Thickness": 0.0}).insulation_thickness is None


def test_the_insulations_material_is_not_the_pipes():
    assert modelled("IfcPipeSegment", {"Material": "Polyethylen"}, "Dämmung").material is None


def test_our_own_results_are_not_model_data():
    values = {"Material": "copper", "Length": 3.0, "OuterDiameter": 15.0, "InsulationThickness": 20.0}
    assert not any(modelled("IfcPipeSegment", values, "PipeSizing_Result"))


@pytest.mark.parametrize(
    ("values", "name", "load", "doubtful"),
    [
        ({"OutputCapacity": ("IfcPowerMeasure", 900.0)}, None, 900, False),
        ({"Heizlast [kW]": 1.2}, None, 1200, False),
        ({"Heizlast": "1.200 W", "OutputCapacity": 0.0}, None, 1200, False),
        ({"Heizlast": 800, "OutputCapacity": 1000}, None, 800, False),
        ({"Heizlast": 800, "Heat Output": 1000}, None, 800, True),
        ({"Heizlast": 1.2}, None, None, True),
        ({"Heizleistung": 1000 / 0.3048**2}, None, 1000, True),
        ({"OutputCapacity": 0.0}, "Typ 22 600/1000 1450 W", 1450, True),
        ({"Total Heating Capacity": 4000.0, "Power": 150.0}, None, 4000, True),
        ({"OutputCapacity": 0.0}, "Typ 22 600/1000", None, False),
    ],
)
def test_heat_loads(values, name, load, doubtful):
    found = modelled("IfcSpaceHeater", values, name=name, exporter="Autodesk Revit")
    assert (found.heat_load, bool(found.heat_load_doubt)) == (load, doubtful)


@pytest.mark.parametrize("manner", [{}, {"insulation": "property"}, {"schema": "IFC2X3", "unit": "ft"}])
def test_geometry_wins_over_a_length_property(manner):
    net = Layout()
    net.run("main", "hot", (0, 0, 0), (3, 4, 0), od=22, insulation=20, material="copper")
    net.open((0, 0, 0))
    net.open((3, 4, 0))
    net.set("main", {"Vendor": {"Length": 30.0}})
    plan = net.plan()
    model = read(opened(plan, **manner))
    found = by_id(model)[plan.guid("main")].modelled
    assert (found.length, found.profile_diameter, found.insulation_thickness) == pytest.approx((5, 0.022, 0.02))
    assert (found.material, keys(model)) == ("copper", [])


def test_a_length_property_is_the_last_resort_and_a_finding():
    model = Handmade()
    model.properties(model.add("IfcPipeSegment"), "Vendor", {"Length": ("IfcLengthMeasure", 2500.0)})
    assert model.only().modelled.length == 2.5
    assert "unchecked-length" in keys(model.read())
    assert "unchecked-length" not in keys(model.read(rules=[{"select": "IfcPipeSegment", "Length": 2}]))


@pytest.mark.parametrize(
    ("set_name", "load"), [("Electrical", None), ("Elektro", None), ("Électricité", None), ("Mechanical", 150)]
)
def test_a_fans_power_is_no_heat_load(set_name, load):
    assert modelled("IfcSpaceHeater", {"Power": ("IfcPowerMeasure", 150.0)}, set_name).heat_load == load
