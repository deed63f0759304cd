"""Reads one building from one or more IFC files."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

from findings import Finding, listed, report
from ifc_adapter.classification.profiles import load_profiles
from ifc_adapter.classification.vocabulary import load_vocabulary
from ifc_adapter.extraction.building import locate_by_position, merge_elements, merge_places
from ifc_adapter.extraction.copies import without_copies
from ifc_adapter.extraction.drafts import Draft, Place
from ifc_adapter.extraction.entities import NAME, text
from ifc_adapter.extraction.file_places import unaligned_files
from ifc_adapter.extraction.finishing import finish, joints
from ifc_adapter.extraction.inheritance import InputResolver
from ifc_adapter.extraction.one_file import FileReader
from ifc_adapter.extraction.remarks import (
    abbreviated,
    counted_once,
    doubted_phases,
    doubted_values,
    existing_pipes,
    left_out,
    several_taps,
)
from ifc_adapter.extraction.sleeves import without_sleeves
from ifc_adapter.geometry import Geometry, with_bodies
from ifc_adapter.geometry.georeference import root_frames
from ifc_adapter.geometry.outline import outline_of
from ifc_adapter.intake import Source
from ifc_adapter.options import ReadOptions
from ifc_adapter.records import Element, Model, Space, Storey
from ifc_adapter.rules import with_known_keys
from ifc_adapter.terms import Role, Service


def read_model(sources: Sequence[Source], options: ReadOptions | None = None) -> Model:
    """Return the pipework of `sources` as one model. Its findings include those of the sources.

    Raises `SettingsError` for a bad rule, vocabulary or profile, and `ModelError` for cyclic geometry.
    """
    options = options or ReadOptions()
    keys = options.keys
    options = replace(options, rules=[with_known_keys(rule, keys) for rule in options.rules])
    with _collector_paused():
        return with_bodies(*_read(sources, options))


def _read(sources: Sequence[Source], options: ReadOptions) -> tuple[Model, list[Geometry]]:
    vocabulary, profiles = load_vocabulary(options.vocabularies, options.keys), load_profiles(options.profiles)
    roots, other_maps = root_frames([source.index for source in sources])
    readers = [
        FileReader(source.index, options, vocabulary, profiles, root)
        for source, root in zip(sources, roots, strict=True)
    ]
    for reader in readers:
        reader.read()
        reader.measure()
    model = _assemble(sources, readers, options, other_maps)
    if _lacks_an_inlet(model):
        files = [(source.index, reader.geometry) for source, reader in zip(sources, readers, strict=True)]
        model = replace(model, outline=outline_of(files))
    for reader in readers:
        reader.release()
    return model, [reader.geometry for reader in readers]


def _lacks_an_inlet(model: Model) -> bool:
    roles = {element.role for element in model.elements}
    return Role.SOURCE not in roles and not roles.isdisjoint((Role.FIXTURE, Role.UNKNOWN))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading only allocates, and the cycle collector would search all of it again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _assemble(
    sources: Sequence[Source], readers: Sequence[FileReader], options: ReadOptions, other_maps: Mapping[int, str]
) -> Model:
    drafts, duplicates = merge_elements(readers)
    for draft in chain.from_iterable(duplicates):
        readers[draft.file].drafter.single_out(draft)
    drafts = without_sleeves(drafts, [sleeve for reader in readers for sleeve in reader.sleeves()])
    geometries = [reader.geometry for reader in readers]
    unaligned = list(unaligned_files(drafts, geometries, [source.name for source in sources], other_maps))
    drafts, copies = without_copies(drafts, geometries)
    locate_by_position(readers, drafts, options.locate_fixtures)
    storeys, spaces = merge_places(readers, drafts)
    places: dict[Place | None, int] = {place: index for each in (storeys, spaces) for index, place in enumerate(each)}
    resolver = InputResolver()
    for index, draft in enumerate(drafts):
        draft.index = index
    elements = tuple([finish(draft, resolver, places, bool(options.keep_existing)) for draft in drafts])
    matched = set().union(*(reader.drafter.matched for reader in readers))
    findings = (
        *(finding for source in sources for finding in source.findings),
        *_flaws(drafts, duplicates, elements),
        *unaligned,
        *left_out(reader.left_out for reader in readers),
        *doubted_phases(reader.doubted_phases for reader in readers),
        *existing_pipes(drafts, elements, options.keep_existing),
        *counted_once(sorted(chain(copies, *(r.merged for r in readers)), key=lambda group: group[0].global_id)),
        *doubted_values(drafts, elements),
        *several_taps(drafts, elements),
        *abbreviated(drafts, elements),
        *resolver.findings(),
        *_idle_rules([rule.select for number, rule in enumerate(options.rules) if number not in matched]),
    )
    return Model(
        elements,
        joints(drafts),
        tuple(Storey(storey.name, storey.elevation, storey.is_basement) for storey in storeys),
        tuple(Space(s.global_id, s.name, s.is_lobby, s.heat_loss, s.floor_area, s.temperature) for s in spaces),
        _name(sources),
        findings,
    )


def _flaws(drafts: Sequence[Draft], duplicates: list[list[Draft]], elements: Sequence[Element]) -> Iterator[Finding]:
    remaining = ([draft for draft in alike if draft.index >= 0] for alike in duplicates)
    for key, flawed in (
        ("duplicate-global-id", [draft for alike in remaining if len(alike) > 1 for draft in alike]),
        ("damaged-element", [draft for draft in drafts if draft.is_damaged]),
        (
            "unchecked-length",
            [draft for draft in drafts if draft.has_unchecked_length and _is_used(elements[draft.index])],
        ),
    ):
        if flawed:
            names = listed(elements[draft.index].label for draft in flawed)
            yield report(key, [draft.global_id for draft in flawed], count=len(flawed), names=names)


def _is_used(pipe: Element) -> bool:
    """Tell whether a pipe's modelled length can enter a result."""
    return (
        pipe.inputs.length is None
        and pipe.role is not Role.IGNORE
        and pipe.service not in (Service.DRAIN, Service.OTHER)
    )


def _idle_rules(selectors: Sequence[str]) -> Iterator[Finding]:
    if selectors:
        yield report("unmatched-rule", selectors=listed(f'"{selector}"' for selector in selectors))


def _name(sources: Sequence[Source]) -> str:
    projects = (project for source in sources for project in source.file.by_type("IfcProject"))
    return next(filter(None, (text(project, NAME).strip() for project in projects)), sources[0].name if sources else "")
