"""The expected readings are those of the trade's dictionaries (model-labelled)."""

import tomllib
from pathlib import Path

import pytest

from tests.ifc_adapter.handmade import Handmade

LIBRARY = tomllib.loads(Path(__file__).with_name("library_names.toml").read_text(encoding="utf-8"))


def cases(table):
    return [(name.strip(), expected) for expected, names in table.items() for name in names.split(";")]


def what(ifc_class, name, **attributes):
    model = Handmade()
    model.add(ifc_class, name, **attributes)
    elements = model.read().elements
    if not elements:
        return "nothing"
    (element,) = elements
    return element.fixture or " ".join(filter(None, (element.role, element.kind)))


TERMINALS = {
    "washbasin": "Waschtisch 60; Doppelwaschtischanlage; WT 60; M_Lavatory - Oval:535 mmx485 mm; Lave-mains; Wastafel;"
    "Lavabo sospeso; Lavatório; Umywalka; Tvättställ; Håndvask; Pesuallas; Waschtisch Gäste-WC; WashHandBasin;"
    "Sink:Lavatory; Basin mixer; Waschtischarmatur; Waschtisch mit Siphon; LAVABO DU PERSONNEL; Умывальник",
    "shower": "Dusche; Duschwanne 90x90; DU; M_Shower Stall; Receveur de douche; Piatto doccia; Plato de ducha;"
    "Chuveiro; Natrysk; Dusj; Suihku; Shower valve; Duschthermostat; Thermostatic shower mixer",
    "bath": "Badewanne; M_Tub-Rectangular-3D; Baignoire; Ligbad; Vasca da bagno; Bañera; Banheira; Wanna; Badkar; Bath",
    "kitchen_sink": "Küchenspüle; Kuechenspuele; SPÜLE; Sink - Kitchen - Double; Évier; Gootsteen; Lavello;"
    "Fregadero; Pia de cozinha; Zlewozmywak; Diskbänk; Toilet room sink",
    "wc_cistern": "Wand-WC; UP-Spülkasten; M_Water Closet - Flush Tank; WC suspendu; Toilet; Inodoro; Vaso sanitário;"
    "Miska ustępowa; WC-stol; Dusch-WC; WC:Tank; WC Bath 1",
    "wc_flush_valve": "WC mit Druckspüler; M_Water Closet - Flush Valve - Wall Mounted:Public; Inodoro con fluxor",
    "urinal_flush_valve": "Urinal mit Druckspüler; M_Urinal - Wall Hung:Flush Valve; Urinoir; Mictório; Pisuar",
    "washing_machine": "Waschmaschinenanschluss; Sink:Washer; Lave-linge; Lavatrice; Máquina de lavar roupa; Pralka",
    "dishwasher": "Geschirrspüler; Dish washer; Lave-vaisselle; Vaatwasser; Máquina de lavar louça; Astianpesukone",
    "bidet": "Bidet; Bidê; Sitzwaschbecken",
    "cleaners_sink": "Ausgussbecken; Cleaner's sink; Sink - Mop sink; Vidoir; Utslagsvask",
    "bedpan_washer": "Steckbeckenspüler; Bedpan washer; Lave-bassin",
    "garden_tap": "Frostsichere Außenarmatur; Hose Bibb; Buitenkraan; Torneira de jardim",
    "tap_dn15": 'Auslaufventil; Auslaufventil 1/2"; Zapfhahn DN15',
    "tap_dn20": 'Auslaufventil DN 20; Bib tap 3/4"',
    "tap_dn25": 'Auslaufventil DN25; Zapfventil 1"',
    "fixture tap": "Tap; Torneira",
    "fixture": "Entnahmestelle 7",
    "radiator": "Flachheizkörper Typ 22; HK 3; Radiator:Valve left; Radiateur; Termosifone; Grzejnik; Lämpöpatteri;"
    "Heizkörper Plan Durchgangsventil; Towel rail; 3 column radiator",
    "heater": "Water Heater; Chauffe-eau; Scaldabagno; Varmvattenberedare",
    "heater storage": "Trinkwarmwasserspeicher; Hot water cylinder; Ballon ECS; Zasobnik CWU",
    "heater instantaneous_hydraulic": "Durchlauferhitzer; Chauffe-eau instantané",
    "heat_generator instantaneous_gas": "Gas-Kombitherme; Combi boiler; Chaudière mixte; HR-combiketel",
    "heater instantaneous_electronic": "WTRHTR-Tankless Electric:28kW; Elektro-Durchlauferhitzer",
    "heat_generator": "Gas-Brennwertkessel; Chaudière gaz; CV-ketel; Kocioł gazowy",
    "heat_generator heat_pump": "Luft/Wasser-Wärmepumpe; Pompe à chaleur; Bomba de calor",
    "tank buffer": "Pufferspeicher; Buffer vessel; Buffer tank",
    "pump": "Speicherladepumpe; Zirkulationspumpe",
    "fitting": "Bodenablauf; Duschrinne; Floor drain; Waschtischsiphon; Ralo sifonado",
    "unknown": "Objekt 4711; Bad 3; 28 kW; Du Pont; Washington",
    "nothing": "Deckenleuchte; Supply Diffuser; WC-Papierhalter; Shower screen; Zuluftgitter; Steckdose",
}
VALVES = {
    "shutoff_valve": "Ventil; Kugelhahn; Absperrventil mit Entleerung; Eckventil Waschtisch; Registro de Chuveiro;"
    "Boiler valve; Pump isolation valve; Torneira Boia; Flanged ball valve; Rücklaufverschraubung",
    "check_valve": "Rueckschlagklappe; KFR-Ventil; Non-return valve; Clapet anti-retour; Terugslagklep; Zawór zwrotny",
    "balancing_valve": "Strangregulier- und Absperrventil; Zirkulationsventil; Vanne d'équilibrage; Inregelafsluiter",
    "thermostatic_valve": "Heizkörperventil; TRV; Thermostatic radiator valve; Zirkulationsventil thermisch",
    "mixer": "3-Wege-Regelventil; Thermostatic mixing valve; Vanne 3 voies; Mitigeur thermostatique",
    "pressure_reducer": "Druckminderer; Pressure Reducing Valve; Réducteur de pression",
    "apparatus accessory": "Sicherheitsventil; KFE-Hahn; Probenahmeventil; Purgeur",
    "apparatus filter": "Schmutzfänger; Y-strainer; Filter valve",
    "apparatus meter": "Wasserzähler",
    "washbasin": "Waschtischarmatur; Basin mixer; Mitigeur lavabo; Lavatory faucet",
    "garden_tap": "Gartenventil",
}
FITTINGS = {
    "fitting bend": "Bogen 90°; Closet Bend Reducing; Coude; Joelho 90 com Bucha; Wandscheibe Waschtisch",
    "fitting tee": "T-Stück Vorlauf HK1; Te_Reducao; Tee Vent; Trójnik; T-Stück Pumpe; 3-way tee",
    "fitting cap": "PIPE-Cap; Blindflansch; Endkappe",
    "fitting coupling": "Pumpenverschraubung; Vorschweissflansch; Pump connector",
    "fitting manifold": "Heizkreisverteiler",
    "fitting": "HK 1; Anschluss Waschtisch; Pipe tap; BE2000",
    "shutoff_valve": "Muffenschieber; Kugelhahn Flansch; Heizungsarmatur",
    "thermostatic_valve": "Thermostatventil",
    "apparatus heat_exchanger": "Plattenwärmetauscher",
}
PROXIES = {
    "pipe": "Kupferrohr 22; Pipe Types:Standard",
    "fitting bend": "Pipe Elbow",
    "washbasin": "Waschtisch",
    "heat_generator": "Heizkessel",
    "nothing": "Baum; WT 3; Wickelfalzrohr; Leerrohr; Duct elbow; WC door; Cap; Closet; Geländerrohr; Boiler pump",
}


@pytest.mark.parametrize(
    ("ifc_class", "table"),
    [
        ("IfcFlowTerminal", TERMINALS),
        ("IfcValve", VALVES),
        ("IfcPipeFitting", FITTINGS),
        ("IfcBuildingElementProxy", PROXIES),
        *(entry for entry in LIBRARY.items() if entry[0] != "systems"),
    ],
)
def test_names_are_read_as_the_trade_means_them(ifc_class, table):
    model = Handmade()
    for name, _ in cases(table):
        model.add(ifc_class, name)
    found = {e.name: e.fixture or " ".join(filter(None, (e.role, e.kind))) for e in model.read().elements}
    assert {name: found.get(name, "nothing") for name, _ in cases(table)} == dict(cases(table))


@pytest.mark.parametrize(
    ("ifc_class", "predefined", "name", "expected"),
    [
        ("IfcSanitaryTerminal", "BATH", "Sink - Work", "kitchen_sink"),
        ("IfcSanitaryTerminal", "SHOWER", "Sink", "kitchen_sink"),
        ("IfcSanitaryTerminal", "WASHHANDBASIN", "Sink", "washbasin"),
        ("IfcSanitaryTerminal", "BATH", "WT 1", "washbasin"),
        ("IfcSanitaryTerminal", "BATH", "BAT-150", "bath"),
        ("IfcSanitaryTerminal", "SHOWER", "Tipos de tubos:PVC", "shower"),
        ("IfcSanitaryTerminal", "NOTDEFINED", "Objekt", "fixture"),
        ("IfcSanitaryTerminal", "NOTDEFINED", "WC paper holder", "nothing"),
        ("IfcSanitaryTerminal", "NOTDEFINED", "Water heater", "heater"),
        ("IfcValve", "AIRRELEASE", "Thermostatic Valve", "thermostatic_valve"),
        ("IfcValve", "AIRRELEASE", "Valve", "shutoff_valve"),
        ("IfcValve", "AIRRELEASE", None, "apparatus accessory"),
        ("IfcValve", "CHECK", "Valve", "check_valve"),
        ("IfcValve", "FAUCET", "Mixer 40", "fixture tap"),
        ("IfcPipeFitting", "BEND", "threaded_flange", "fitting coupling"),
        ("IfcTank", "BASIN", "Vessel", "apparatus accessory"),
        ("IfcTank", "STORAGE", "WP 1", "tank"),
        ("IfcPump", "CIRCULATOR", "Pumpe - Puffer zum Verteiler", "pump"),
        ("IfcPipeSegment", "RIGIDSEGMENT", "Heizkoerper", "pipe"),
        ("IfcUnitaryEquipment", "AIRHANDLER", "Heat Pump", "heat_generator heat_pump"),
        ("IfcUnitaryEquipment", "AIRHANDLER", "RLT 1", "nothing"),
        ("IfcFilter", "AIRPARTICLEFILTER", None, "nothing"),
        ("IfcElectricAppliance", "DISHWASHER", None, "dishwasher"),
        ("IfcElectricAppliance", "MICROWAVE", None, "nothing"),
        ("IfcDuctSegment", "RIGIDSEGMENT", "Rohr", "nothing"),
    ],
)
def test_class_predefined_type_and_name_together(ifc_class, predefined, name, expected):
    assert what(ifc_class, name, PredefinedType=predefined) == expected


SYSTEMS = {
    "cold": "PWC; TWK 1; KW; S_Kaltwasser 2; Trinkwasser kalt; DomesticColdWater; CW 1; Cold water supply; EF; EFS;"
    "Koud tapwater; Acqua fredda sanitaria; Água fria doméstica 4; Woda zimna; 310.1 KV; Kylmävesi; SAN_KW;"
    "Kaltwasserleitung; Eau froide",
    "hot": "PWH; TWW; WW; Warmwasser; Domestic Hot Water Supply; HW 1; ECS; Warm tapwater; ACS; CWU; VV;"
    "Varmt brugsvand; ГВС; Eau chaude sanitaire; SAN WW; Warmwasser mit Begleitheizung; TWW Vorlauf",
    "circulation": "PWH-C; PWH_C 2; TWZ; Zirkulation; Warmwasserzirkulation; DHWR; Domestic Hot Water Return; VVC; LVK;"
    "Bouclage ECS; Retour ECS; Ricircolo; Cyrkulacja; Circulatie; TWW RL; Hot water recirculation",
    "heating_supply": "VL; H_Vorlauf 2; Heizungsvorlauf; Heisswasser_VL; Hydronic Supply; LTHW Flow; Chauffage aller;"
    "CV aanvoer; Mandata riscaldamento; C.O. zasilanie; Heating Hot Water Supply; Heating water supply; HK1 VL",
    "heating_return": "RL; 1_RL  Rücklauf; Heizung Ruecklauf; Hydronic Return; Retour chauffage; Värme retur;"
    "Heating hot water return; Retorno calefacción",
    "heating": "Heizung; Heating; Heizung Vorlauf/Rücklauf; Hot water heating",
    "drain": "Sanitary; SAN 2; Schmutzwasser; Eaux usées; Esgoto; Spillvatten; Abwasser Lüftung; Kanalizacja",
    "other": "Kaltwasser_VL; Kaltwasser RL; Chilled Water Supply; Löschwasser; Erdgas; Fire Protection Wet; Solar VL;"
    "Rückkühlwerk_RL; Regenwasser; Compressed air; Eau glacée aller; Heizöl; Non-potable cold water",
    "None": "System 1; Sanitär; Trinkwasser; Return; Supply; Hot water return; Warmwasser Rücklauf; Heisswasser; Other;"
    "Cold and hot water; Vorlauf/Rücklauf; Heating and cooling; 28 kW; water_supply; HWR; EC retour",
}


@pytest.mark.parametrize("table", [SYSTEMS, LIBRARY["systems"]])
def test_systems_are_read_as_the_trade_means_them(table):
    model = Handmade()
    for name, _ in cases(table):
        model.system(name, [model.add("IfcPipeSegment")])
    assert {element.system: str(element.service) for element in model.read().elements} == dict(cases(table))


@pytest.mark.parametrize(
    ("system", "predefined", "name", "expected"),
    [
        ("Zirkulation", "DOMESTICHOTWATER", None, "circulation"),
        ("Zirkulation", "HEATING", None, "circulation"),
        ("Rücklauf", "DOMESTICHOTWATER", None, "circulation"),
        ("Hot water return", "HEATING", None, "heating_return"),
        ("HW 1", "HEATING", None, "heating"),
        ("CW 1", "CONDENSERWATER", None, "other"),
        ("Vorlauf", "CHILLEDWATER", None, "other"),
        ("Kaltwasser_VL", "HEATING", None, "other"),
        ("Anlage 1", "HEATING", "Rohr RL", "heating_return"),
        ("Anlage 1", "DOMESTICHOTWATER", "Zirkulationsleitung", "circulation"),
        ("KW 1", "NOTDEFINED", "Pipe Types:Heizung Kupfer", "cold"),
        ("Anlage 1", "WATERSUPPLY", None, None),
        ("Anlage 1", "NOTDEFINED", "Rohr - TWW zu Puffer, RL", None),
        ("Anlage 1", "NOTDEFINED", "Cu-DHP CW024A", None),
        ("Anlage 1", "NOTDEFINED", "Hot dip galvanised", None),
        ("Anlage 1", "NOTDEFINED", "Tubo - Agua Fria", "cold"),
    ],
)
def test_system_type_system_name_and_pipe_name_together(system, predefined, name, expected):
    model = Handmade()
    model.system(system, [model.add("IfcPipeSegment", name)], "IfcDistributionSystem", PredefinedType=predefined)
    assert model.only().service == expected


MATERIALS = {
    "copper": "Kupfer - Hartgelötet; Cu 22x1; Tube cuivre; Kupferrohr PE-Dämmung",
    "stainless": "Edelstahlrohr; Stainless steel; Acier inox; Mapress Edelstahl",
    "galvanised": "Gewinder. verz.; Galvanized steel",
    "multilayer": "PE-RT/Al/PE-RT; Mehrschichtverbundrohr; Multicouche",
    "plastic": "PVC-Rohr; PP-R; PE-Xa",
    "steel": "Stahl; C-Stahl außen verzinkt; Carbon steel",
    "ductile_iron": "Ductile iron; Duktiles Gusseisen",
    "None": "Standard; Kaltwasser; Type; Kupfer / PVC",
}


def test_materials_are_read_from_names():
    model = Handmade()
    for name, _ in cases(MATERIALS):
        model.add("IfcPipeSegment", name)
    assert {element.name: str(element.modelled.material) for element in model.read().elements} == dict(cases(MATERIALS))


def test_a_combination_boiler_with_drinking_water_alone_stays_instantaneous():
    model = Handmade()
    boiler = model.add("IfcBoiler", "Gas-Kombitherme")
    for system in ("DOMESTICCOLDWATER", "DOMESTICHOTWATER"):
        model.port(boiler, SystemType=system)
    found = model.only()
    assert (found.role, found.kind) == ("heater", "instantaneous_gas")
