"""What the builder can put into a model: the IFC classes, names and sizes of each kind of part."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    ifc_class: str
    predefined: str
    english: str
    german: str
    role: str = ""
    size: float = 0.0
    """In m: the length of an inline device, or the depth of the casing of equipment."""
    predefined_2x3: str = ""
    """Where IFC2X3 lacks the predefined type."""

    def name(self, language: str) -> str:
        return {"en": self.english, "de": self.german}.get(language, "")


def _valve(predefined: str, english: str, german: str, role: str) -> Kind:
    return Kind("Valve", predefined, english, german, role, 0.08)


def _fixture(predefined: str, english: str, german: str) -> Kind:
    return Kind("SanitaryTerminal", predefined, english, german, "fixture", 0.2)


def _appliance(predefined: str, english: str, german: str) -> Kind:
    return Kind("ElectricAppliance", predefined, english, german, "fixture", 0.3)


KINDS = {
    "pipe": Kind("PipeSegment", "RIGIDSEGMENT", "Pipe", "Rohr"),
    "bend": Kind("PipeFitting", "BEND", "Elbow", "Bogen"),
    "tee": Kind("PipeFitting", "JUNCTION", "Tee", "T-Stück"),
    "cross": Kind("PipeFitting", "JUNCTION", "Cross", "Kreuzstück"),
    "reducer": Kind("PipeFitting", "TRANSITION", "Transition", "Reduzierstück"),
    "coupling": Kind("PipeFitting", "CONNECTOR", "Coupling", "Muffe"),
    "cap": Kind("PipeFitting", "OBSTRUCTION", "Cap", "Kappe"),
    "manifold": Kind("PipeFitting", "JUNCTION", "Manifold", "Verteiler", size=0.08),
    "shutoff_valve": _valve("ISOLATING", "Shut-off valve", "Absperrventil", "shutoff_valve"),
    "check_valve": _valve("CHECK", "Check valve", "Rückflussverhinderer", "check_valve"),
    "balancing_valve": _valve("DOUBLEREGULATING", "Balancing valve", "Strangregulierventil", "balancing_valve"),
    "thermostatic_valve": _valve("REGULATING", "Thermostatic valve", "Thermostatventil", "thermostatic_valve"),
    "pressure_reducer": _valve("PRESSUREREDUCING", "Pressure reducing valve", "Druckminderer", "pressure_reducer"),
    "mixer": _valve("MIXING", "Central mixing valve", "Zentralmischer", "mixer"),
    "three_way_valve": _valve("MIXING", "Three-way mixing valve", "Dreiwegemischer", "mixer"),
    "unknown_valve": _valve("NOTDEFINED", "Valve 4711", "Ventil 4711", ""),
    "pump": Kind("Pump", "CIRCULATOR", "Pump", "Pumpe", "pump", 0.14),
    "booster": Kind("Pump", "VERTICALINLINE", "Pressure booster", "Druckerhöhungsanlage", "booster", 0.2),
    "filter": Kind("Filter", "WATERFILTER", "Water filter", "Wasserfilter", "apparatus", 0.14),
    "softener": Kind("Filter", "USERDEFINED", "Water softener", "Enthärtungsanlage", "apparatus", 0.2),
    "meter": Kind("FlowMeter", "WATERMETER", "Water meter", "Wasserzähler", "apparatus", 0.14),
    "heat_meter": Kind("FlowMeter", "ENERGYMETER", "Heat meter", "Wärmezähler", "apparatus", 0.14),
    "source": Kind("FlowMeter", "WATERMETER", "House connection with meter", "Hausanschluss mit Zähler", "source", 0.2),
    "tank": Kind("Tank", "STORAGE", "Roof tank", "Dachtank", "source", 0.6, "PREFORMED"),
    "storage_heater": Kind("Boiler", "WATER", "Storage water heater", "Warmwasserspeicher", "heater", 0.5),
    "instantaneous_heater": Kind(
        "ElectricAppliance",
        "FREESTANDINGWATERHEATER",
        "Instantaneous water heater",
        "Durchlauferhitzer",
        "heater",
        0.2,
        "WATERHEATER",
    ),
    "boiler": Kind("Boiler", "WATER", "Heating boiler", "Heizkessel", "heat_generator", 0.5),
    "heat_pump": Kind("UnitaryEquipment", "USERDEFINED", "Heat pump", "Wärmepumpe", "heat_generator", 0.5),
    "buffer_tank": Kind("Tank", "STORAGE", "Buffer tank", "Pufferspeicher", "", 0.5, "PREFORMED"),
    "low_loss_header": Kind("Tank", "USERDEFINED", "Low-loss header", "Hydraulische Weiche", "", 0.15),
    "heat_exchanger": Kind("HeatExchanger", "PLATE", "Heat exchanger", "Wärmetauscher", "", 0.2),
    "radiator": Kind("SpaceHeater", "RADIATOR", "Radiator", "Heizkörper", "radiator", 0.1, "PANELRADIATOR"),
    "washbasin": _fixture("WASHHANDBASIN", "Washbasin", "Waschtisch"),
    "shower": _fixture("SHOWER", "Shower", "Dusche"),
    "bath": _fixture("BATH", "Bathtub", "Badewanne"),
    "kitchen_sink": _fixture("SINK", "Kitchen sink", "Küchenspüle"),
    "bidet": _fixture("BIDET", "Bidet", "Bidet"),
    "wc": _fixture("TOILETPAN", "WC with cistern", "WC mit Spülkasten"),
    "wc_flush_valve": _fixture("TOILETPAN", "WC with flush valve", "WC mit Druckspüler"),
    "urinal": _fixture("URINAL", "Urinal", "Urinal"),
    "cleaners_sink": _fixture("SINK", "Cleaner's sink", "Ausgussbecken"),
    "bedpan_washer": _fixture("USERDEFINED", "Bedpan washer", "Steckbeckenspüler"),
    "tap": _fixture("USERDEFINED", "Tap with aerator", "Auslaufventil mit Strahlregler"),
    "garden_tap": _fixture("USERDEFINED", "Garden tap", "Gartenventil"),
    "unknown_fixture": _fixture("NOTDEFINED", "Item 4711", "Objekt 4711"),
    "washing_machine": _appliance("WASHINGMACHINE", "Washing machine", "Waschmaschine"),
    "dishwasher": _appliance("DISHWASHER", "Dishwasher", "Geschirrspüler"),
}

# The key in the fixture table, where it is not the kind's own
FIXTURE_KEYS = {"wc": "wc_cistern", "urinal": "urinal_flush_valve", "tap": "tap_aerator"}

# IFC2X3 has these classes only for types; their occurrences are of a general class.
OCCURRENCE_2X3 = {
    "PipeSegment": "FlowSegment",
    "PipeFitting": "FlowFitting",
    "Valve": "FlowController",
    "FlowMeter": "FlowController",
    "Pump": "FlowMovingDevice",
    "Filter": "FlowTreatmentDevice",
    "Tank": "FlowStorageDevice",
    "Boiler": "EnergyConversionDevice",
    "UnitaryEquipment": "EnergyConversionDevice",
    "HeatExchanger": "EnergyConversionDevice",
    "SpaceHeater": "EnergyConversionDevice",
    "SanitaryTerminal": "FlowTerminal",
    "ElectricAppliance": "FlowTerminal",
}

# The predefined type of a system, its names, and Revit's "System Classification".
SERVICES = {
    "cold": ("DOMESTICCOLDWATER", {"en": "Domestic cold water", "de": "Trinkwasser kalt"}, "Domestic Cold Water"),
    "hot": ("DOMESTICHOTWATER", {"en": "Domestic hot water", "de": "Trinkwasser warm"}, "Domestic Hot Water"),
    "circulation": ("DOMESTICHOTWATER", {"en": "Hot water circulation", "de": "Zirkulation"}, "Domestic Hot Water"),
    "heating_supply": ("HEATING", {"en": "Heating supply", "de": "Heizung Vorlauf"}, "Hydronic Supply"),
    "heating_return": ("HEATING", {"en": "Heating return", "de": "Heizung Rücklauf"}, "Hydronic Return"),
    "drain": ("WASTEWATER", {"en": "Waste water", "de": "Schmutzwasser"}, "Sanitary"),
}

# English and German; any other material is written as it is given.
MATERIALS = {
    "stainless": ("Stainless steel", "Edelstahl"),
    "copper": ("Copper", "Kupfer"),
    "galvanised": ("Galvanised steel", "Stahl verzinkt"),
    "multilayer": ("Multilayer composite", "Mehrschichtverbundrohr"),
    "plastic": ("Polypropylene", "Polypropylen"),
    "steel": ("Steel", "Stahl"),
}
