"""Made-up runs on real files, and judges of what is written."""

import io
from collections import Counter

import ifcopenshell.util.element
import ifcopenshell.validate
import numpy as np

from ifc_adapter.intake import open_source
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Role
from sizing.properties import Column, ElementTable, Measure, Property
from writeback.ifc import write_ifc
from writeback.run import Run

SI_VALUES = {
    Measure.TEXT: "Bad 'Süd'",
    Measure.COUNT: 15,
    Measure.NUMBER: 1.5e-7,
    Measure.LENGTH: 3.048,
    Measure.DIAMETER: 0.0254,
    Measure.AREA: 2.0,
    Measure.VOLUME: 0.003,
    Measure.FLOW: 0.00059,
    Measure.VELOCITY: 1.25,
    Measure.PRESSURE: -12345.0,
    Measure.POWER: 700.0,
    Measure.TEMPERATURE: 60.0,
    Measure.TIME: 30.0,
}


def run_on(*files, values=None, count=3, simulated=False, settings=None):
    """Return a run that gives the first `count` segments of each file `values`, or else every property."""
    elements = sorted(
        Element(pipe.GlobalId, next(iter(Role)), file=index, entity_id=pipe.id())
        for index, file in enumerate(files)
        for pipe in sorted(file.by_type("IfcFlowSegment"), key=lambda pipe: pipe.GlobalId)[:count]
    )
    values = values or {prop: SI_VALUES[prop.measure] for prop in Property}
    everyone = np.arange(len(elements))
    simulation = ElementTable.of(len(elements), [Column(Property.FLOW, everyone, 1e-5)])
    return Run(
        command="size",
        version="1.2.3",
        file_names=("model.ifc",),
        settings=settings or {"building": {"type": "hotel"}},
        model=Model(tuple(elements)),
        systems=(),
        results=ElementTable.of(len(elements), [Column(prop, everyone, value) for prop, value in values.items()]),
        findings=(),
        simulation=simulation if simulated else None,
    )


def written(model, name="out.ifc", **options):
    source = open_source(model)
    stream = io.BytesIO()
    write_ifc(run_on(source.file, **options), source, stream, name=name)
    return stream.getvalue()


def results_of(file, name="PipeSizing_Result"):
    sets = {one.GlobalId: ifcopenshell.util.element.get_pset(one, name) for one in file.by_type("IfcObjectDefinition")}
    return {key: {k: v for k, v in pset.items() if k != "id"} for key, pset in sets.items() if pset}


def schema_errors(file, rules=False):
    log = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(file, log, express_rules=rules)
    return Counter((entry.get("type"), entry.get("attribute")) for entry in log.statements)


def is_one_insertion(before, after):
    """Whether `after` is `before` with something put in ahead of the ENDSEC of its data."""
    cut = before.partition(b"SIGNATURE")[0].rindex(b"ENDSEC")
    return len(after) > len(before) and after.startswith(before[:cut]) and after.endswith(before[cut:])
