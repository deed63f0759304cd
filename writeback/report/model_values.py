"""The values that were taken from the model, each with the property that it came from."""

import math
from collections import defaultdict
from collections.abc import Iterator

from findings import listed
from ifc_adapter.model_values import ModelValue
from ifc_adapter.records import Element
from ifc_adapter.terms import Role
from sizing.pipe_sizes import stated_roughness
from sizing.properties import Property, Status
from writeback.report import words as u
from writeback.report.quantities import texts_of
from writeback.report.tables import Head, Row, Table, linked
from writeback.report.words import Unit, Words, name_of
from writeback.run import Run

HEAT_PER_VOLUME = 4.15e6  # J/(m³·K), near enough to tell one spread from another
_CUBIC_METRES_AN_HOUR = Unit("m³/h", 1 / 3600)
_TEMPERATURES = ("supply_temperature", "return_temperature", "hot_water_temperature")
UNITS = {
    **dict.fromkeys(("outer_diameter", "inner_diameter", "insulation_thickness", "roughness"), u.MILLIMETRES),
    "zeta": u.ZETA,
    "kvs": u.KV,
    **dict.fromkeys(("outlet_pressure", "rated_pressure_loss", "pump_pressure"), u.HPA),
    **dict.fromkeys(("rated_flow", "pump_flow"), _CUBIC_METRES_AN_HOUR),
    **dict.fromkeys((*_TEMPERATURES, "room_temperature"), u.CELSIUS),
    **dict.fromkeys(("heat_output", "rated_output", "heat_loss"), u.WATTS),
    "floor_area": u.SQUARE_METRES,
}
_OUTWEIGHED_BY = {
    "outer_diameter": ("outer_diameter",),
    "inner_diameter": ("inner_diameter", "outer_diameter"),
    "insulation_thickness": ("insulation_thickness", "insulation_efficiency"),
    "heat_output": ("heat_load",),
    "rated_output": ("rated_output",),
    "room_temperature": ("ambient_temperature",),
    **dict.fromkeys(("heat_loss", "floor_area"), ("heat_load", "room_heat_load")),
}
_COLUMNS = {"quantity": "t", "value": "", "unit": "t", "origin": "n", "elements": "n", "count": ""}


def model_values_table(words: Words, run: Run) -> Table:
    """Return one row for each quantity and property; where its elements differ, with the range of their values."""
    alike: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for index, name, stated in _taken(run):
        alike[name, stated.origin][index] = stated.value
    order, rows = list(UNITS), []
    for (name, origin), values in sorted(alike.items(), key=lambda item: (order.index(item[0][0]), item[0][1])):
        unit = UNITS[name]
        ends = dict.fromkeys(words.rounded(end(values.values()) / unit.factor) for end in (min, max))
        source = origin if "." in origin or origin == "Name" else words("model_values.shape", ifc_class=origin)
        names = listed(name_of(run.model.elements[index]) for index in values)
        cells = (words(f"model_values.{name}"), " … ".join(ends), unit.name, source, names, str(len(values)))
        rows.append(Row(cells, linked(values)))
    return Table([Head(key, words(f"model_values.{key}"), "", "", style, "") for key, style in _COLUMNS.items()], rows)


def _taken(run: Run) -> Iterator[tuple[int, str, ModelValue]]:
    statuses, materials = texts_of(run, Property.STATUS), texts_of(run, Property.MATERIAL)
    is_insulated = run.results.known(Property.INSULATION_THICKNESS).tolist()
    temperatures = {
        "supply_temperature": [system.supply_temperature for system in run.systems if system.kind == "heating"],
        "return_temperature": [system.return_temperature for system in run.systems if system.kind == "heating"],
        "hot_water_temperature": [system.supply_temperature for system in run.systems if system.kind == "circulation"],
    }
    for index, element in enumerate(run.model.elements):
        for name, stated in _stated(run, element) if statuses[index] not in (None, "", Status.NOT_SIZED) else ():
            if name in temperatures:
                is_used = any(math.isclose(each or 0.0, stated.value, abs_tol=0.5) for each in temperatures[name])
                is_used = is_used or (name == "return_temperature" and _has_its_own_spread(run, index))
            elif name.startswith("pump_"):
                is_used = any(system.pump and system.pump.element == index for system in run.systems)
            elif name == "roughness":
                is_used = bool(stated_roughness(element, str(materials[index]), run.catalogue))
            else:
                is_used = all(getattr(element.inputs, given) is None for given in _OUTWEIGHED_BY.get(name, ()))
            if is_used and (name != "insulation_thickness" or is_insulated[index]):
                yield index, name, stated


def _has_its_own_spread(run: Run, index: int) -> bool:
    """Tell whether a radiator's flow follows from the two temperatures that it states."""
    values, columns = run.model.elements[index].modelled.values, run.results.columns
    if not (values.supply_temperature and values.return_temperature and Property.HEAT_LOAD in columns):
        return False
    spread = values.supply_temperature.value - values.return_temperature.value
    carried = float(columns[Property.DESIGN_FLOW][index]) * HEAT_PER_VOLUME * spread
    return math.isclose(carried, float(columns[Property.HEAT_LOAD][index]), rel_tol=0.03)


def _stated(run: Run, element: Element) -> Iterator[tuple[str, ModelValue]]:
    values = element.modelled.values
    is_only_rated = values.heat_output == values.rated_output
    yield from (item for item in values.given() if not (item[0] == "heat_output" and is_only_rated))
    if element.role is Role.RADIATOR and element.space is not None:
        space = run.model.spaces[element.space]
        if space.temperature:
            yield "room_temperature", space.temperature
        if space.heat_loss and (is_only_rated or not values.heat_output):
            yield "heat_loss", space.heat_loss
        elif space.floor_area and not values.heat_output:
            yield "floor_area", space.floor_area
