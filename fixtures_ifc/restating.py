"""The manners that add to a plan, or say in other properties what it says in inputs."""

import random
from dataclasses import replace

from fixtures_ifc.kinds import KINDS
from fixtures_ifc.manner import Manner
from fixtures_ifc.plan import Inputs, Measure, Part, Plan, Value

KV_PER_CV = 0.865
SHORT_PIPE = 0.3
INCH_TUBES = {15: 15.875, 22: 22.225, 28: 28.575, 35: 34.925, 42: 41.275}
_STATUS: dict[str, dict[str, tuple[str, Inputs]]] = {
    "status": {stage: ("", {"Status": stage}) for stage in ("NEW", "EXISTING", "DEMOLISH", "TEMPORARY")},
    "revit": {
        "NEW": ("Phasing", {"Phase Created": "New Construction", "Phase Demolished": "None"}),
        "EXISTING": ("Phasing", {"Phase Created": "Existing"}),
        "DEMOLISH": ("Phasing", {"Phase Created": "Existing", "Phase Demolished": "New Construction"}),
        "TEMPORARY": ("Phasing", {"Phase Created": "New Construction", "Phase Demolished": "New Construction"}),
    },
    "archicad": {
        stage: ("AC_Pset_RenovationAndPhasing", {"Renovation Status": word})
        for stage, word in (("NEW", "New"), ("EXISTING", "Existing"), ("DEMOLISH", "To Be Demolished"))
    },
}
_NO_PRESSURE, _NO_FLOW = Measure("IfcPressureMeasure", 0.0), Measure("IfcVolumetricFlowRateMeasure", 0.0)
_ZEROS: dict[str, Inputs] = {
    "Valve": {"FlowCoefficient": 0.0, "DownstreamPressure": _NO_PRESSURE},
    "PipeFitting": {"FittingLossFactor": 0.0},
    "PipeSegment": {"InteriorRoughnessCoefficient": Measure("IfcLengthMeasure", 0.0)},
    "Filter": {"NominalPressureDrop": _NO_PRESSURE, "NominalFlowrate": _NO_FLOW},
    "Pump": {"FlowRateRange": 0.0, "FlowResistanceRange": _NO_PRESSURE},
    "Boiler": {"OutletTemperatureRange": 273.15, "WaterInletTemperatureRange": 0.0},
    "SpaceHeater": {"OutputCapacity": Measure("IfcPowerMeasure", 0.0)},
}


def restated(plan: Plan, manner: Manner) -> Plan:
    if manner.inch_tubes:
        pipes = (pipe for pipe in plan.of_kind("pipe") if pipe.ports[0].od in INCH_TUBES)
        plan = plan.resized({pipe.guid: INCH_TUBES[int(pipe.ports[0].od)] for pipe in pipes})
    if manner.bare_stubs:
        stubs = {p.key: replace(p, material="") for p in plan.of_kind("pipe") if p.length < SHORT_PIPE}
        plan = replace(plan, parts={**plan.parts, **stubs})
    if manner.values != "inputs":
        plan = replace(plan, parts={key: _in_standard_sets(part, manner) for key, part in plan.parts.items()})
    return plan if manner.life_cycle == "none" else _refurbished(plan, _STATUS[manner.life_cycle])


def _common_set(part: Part) -> str:
    return f"Pset_{KINDS[part.kind].ifc_class}TypeCommon"


def _with_set(part: Part, name: str, values: Inputs) -> Part:
    return replace(part, property_sets={**part.property_sets, name: {**part.property_sets.get(name, {}), **values}})


def _in_standard_sets(part: Part, manner: Manner) -> Part:
    ifc_class = KINDS[part.kind].ifc_class
    numbers = {name: value for name, value in part.inputs.items() if type(value) in (int, float) and value}
    given = {name: float(value) for name, value in numbers.items() if isinstance(value, int | float)}
    values: dict[str, Value] = dict(_ZEROS.get(ifc_class, {})) if manner.values == "standard_and_zeros" else {}
    moved: list[str] = []

    def move(name: str, to: str, measure: str = "", factor: float = 1.0) -> None:
        if name in given:
            values[to] = Measure(measure, given[name] * factor) if measure else given[name] * factor
            moved.append(name)

    if ifc_class == "Valve":
        move("Kvs", "FlowCoefficient", factor=1 / KV_PER_CV if manner.unit == "ft" else 1.0)
        move("OutletPressure", "DownstreamPressure", "IfcPressureMeasure", 100.0)
    elif ifc_class == "PipeFitting":
        move("Zeta", "FittingLossFactor")
    elif ifc_class == "Filter":
        move("RatedPressureLoss", "NominalPressureDrop", "IfcPressureMeasure", 100.0)
        move("RatedFlow", "NominalFlowrate", "IfcVolumetricFlowRateMeasure", 1 / 3600)
    elif ifc_class == "SpaceHeater":
        move("HeatLoad", "Design Heat Output", "IfcPowerMeasure")
    elif ifc_class == "Boiler" and {"SupplyTemperature", "Spread"} <= given.keys():
        given["Spread"] = given["SupplyTemperature"] - given["Spread"]
        move("SupplyTemperature", "OutletTemperatureRange", "IfcThermodynamicTemperatureMeasure")
        move("Spread", "WaterInletTemperatureRange", "IfcThermodynamicTemperatureMeasure")
    inputs = {name: value for name, value in part.inputs.items() if name not in moved}
    return _with_set(replace(part, inputs=inputs), _common_set(part), values)


def _refurbished(plan: Plan, stages: dict[str, tuple[str, Inputs]]) -> Plan:
    """Mark the parts as new or existing, and add old ones in the very same places, connected to their neighbours."""
    chance = random.Random(plan.name)

    def at_stage(part: Part, *choices: str) -> Part:
        name, values = stages[chance.choice([stage for stage in choices if stage in stages])]
        return _with_set(part, name or _common_set(part), values)

    parts = {key: at_stage(part, "NEW", "EXISTING") for key, part in plan.parts.items()}
    old = {key: f"old {key}" for key in plan.parts if chance.random() < 0.3}
    parts |= {own: at_stage(replace(plan.parts[key], key=own), "DEMOLISH", "TEMPORARY") for key, own in old.items()}
    joints = [((old.get(a, a), i), (old.get(b, b), j)) for (a, i), (b, j) in plan.joints if a in old or b in old]
    return replace(plan, parts=parts, joints=(*plan.joints, *joints))
