"""Any bytes as a model: it is refused in words, or else what is read in bulk equals what ifcopenshell reads."""

from pathlib import Path
from typing import Any

import ifcopenshell

from findings import ModelError
from ifc_adapter.bulk import Index
from ifc_adapter.intake import open_source
from ifc_adapter.intake.sections import find_sections
from tests.ifc_adapter.intake.samples import FORMS, model_text

WORDS = (
    rb"ENDSEC; DATA; ANCHOR; REFERENCE; /* */ '' \\ \X2\ \X0\ \X4\ \X\ \S\ \PA\ D83D #0 #4 #10 #99= () (( )) $ * .T. ! "
    rb'"0F" 1.E9 -0. IFCLABEL( IFCPOLYLINE( IFC2X3 IFC4X1 4294967296 IFCPROPERTYSETDEFINITIONSET('
).split()
_VALUES = (
    "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('b'),$);#2=IFCPROPERTYSET('g',$,'n',$,(#1,#5));#3=IFCVERTEX();\n"
    "#4=IFCRELDEFINESBYPROPERTIES('h',$,$,$,(#3),IFCPROPERTYSETDEFINITIONSET((#2)));#6=(A(1)B());#7=!C(#1);\n"
    "#5=IFCPROPERTYLISTVALUE('c',$,(IFCREAL(1.),IFCBOOLEAN(.T.)),$);#8=IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,3.)));"
)
_SMALL = ("#1=IFCMATERIAL('a',$,'\\X2\\00FC\\X0\\');#2=IFCPOLYLINE((#1,#2));", "#1=IFCLOCALPLACEMENT(#1,$);", _VALUES)


def seeds() -> list[bytes]:
    return [*FORMS.values(), *_SMALL_FILES, *(entities.encode() for entities in _SMALL)]


_SMALL_FILES = [model_text(entities).encode() for entities in _SMALL]


def check(data: bytes, path: Path) -> None:
    """Bytes that begin like an entity get a sound frame, so that more of them reach the entities' scanners."""
    path.write_bytes(model_text("@").encode().replace(b"@", data) if data.startswith(b"#") else data)
    try:
        source = open_source(path)
    except ModelError:
        return
    assert source.original is not None
    find_sections(source.original.text, source.name)
    for finding in source.findings:
        finding.text("de")
    compare(source.index)


def compare(index: Index) -> None:
    """Assert that each class, value and reference in `index` is the one that ifcopenshell gives."""
    file = index.file
    for name, numbers in index.by_class(file.entity_names()).items():
        table, entities = index.table(numbers), [file.by_id(number) for number in numbers.tolist()]
        assert {entity.is_a() for entity in entities} == {name}
        assert index.numbers(name).tolist() == sorted(entity.id() for entity in file.by_type(name))
        for at in range(len(entities[0])):
            expected = [_argument(entity, at) for entity in entities]
            assert list(map(_comparable, table.values(at))) == list(map(_comparable, expected)), (
                name,
                at,
                table.values(at),
                expected,
            )
            pairs = [(row, number) for row, value in enumerate(expected) for number in _referred(value)]
            assert list(zip(*table.references(at), strict=True)) == pairs, (name, at, table.references(at), expected)
            for value, single, members in zip(expected, table.reference(at), table.lists(at), strict=True):
                assert max(single, 0) == _number(value), (name, at, single, value)
                assert members is None or list(members) == _referred(value), (name, at, members, value)


def _argument(entity: Any, at: int) -> Any:
    try:
        return entity.get_argument(at)
    except (LookupError, RuntimeError, TypeError, ValueError) as error:
        return error


def _comparable(value: Any) -> Any:
    """ifcopenshell's own comparison follows references, and overflows the stack where they form a ring."""
    if isinstance(value, tuple):
        return tuple(map(_comparable, value))
    if isinstance(value, ifcopenshell.entity_instance):
        return [value.is_a(), value.id() or _comparable(_argument(value, 0))]
    return type(value) if isinstance(value, Exception) else value


def _number(value: Any) -> int:
    return int(value.id()) if isinstance(value, ifcopenshell.entity_instance) else 0


def _referred(value: Any) -> list[int]:
    if isinstance(value, tuple):
        return [number for member in value for number in _referred(member)]
    if isinstance(value, ifcopenshell.entity_instance):
        return [value.id()] if value.id() else _referred(_argument(value, 0))
    return []
