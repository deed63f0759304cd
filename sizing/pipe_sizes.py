"""Each section's material, and the sizes that it may take."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from findings import Finding
from ifc_adapter.model_values import ModelValue
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import HEATING, Service
from sizing.catalogue import Catalogue, shipped_catalogue
from sizing.modelled_sizes import Diameters, Size, size_as_modelled
from sizing.units import MILLIMETRE, BoolArray, FloatArray, IntArray
from topology.groups import Groups
from topology.networks import NONE, Sections, Way
from topology.remarks import Remarks

RETURNS = (Service.CIRCULATION, Service.HEATING_RETURN)


class PipeOptions(NamedTuple):
    material: str | None = None
    """The user's setting, which goes before the model's."""
    default_material: str = "stainless"
    keep_diameters: bool = False


@dataclass(frozen=True, slots=True)
class Sizes:
    """One size a section."""

    materials: Sequence[str]
    roughness: FloatArray
    dn: IntArray
    outer: FloatArray
    bore: FloatArray
    kept: BoolArray
    modelled_bore: FloatArray
    """By part; NaN where there is no pipe, or no diameter."""


@dataclass(frozen=True, slots=True)
class SizeTable:
    """A row a section and a column a size, rising. A row has `count` sizes, and then repeats its last."""

    materials: Sequence[str]
    roughness: FloatArray
    dn: IntArray
    outer: FloatArray
    bore: FloatArray
    count: IntArray
    kept: BoolArray
    """Such a row holds only the modelled size."""
    modelled_bore: FloatArray
    findings: tuple[Finding, ...]

    def pick(self, choice: IntArray) -> Sizes:
        at = np.arange(len(choice)), choice
        return Sizes(
            self.materials, self.roughness, self.dn[at], self.outer[at], self.bore[at], self.kept, self.modelled_bore
        )

    def smallest(self, fits: BoolArray) -> IntArray:
        """Return each row's first size that `fits`, or its last if none does."""
        return np.where(fits.any(axis=1), np.minimum(fits.argmax(axis=1), self.count - 1), self.count - 1)


def size_table(model: Model, sections: Sections, catalogue: Catalogue, options: PipeOptions) -> SizeTable:
    """Return the sizes open to each section: its material's, or only the modelled one where that is kept."""
    remarks = Remarks(model)
    parts = sections.parts
    is_pipe = parts.way == Way.PIPE
    pipes: list[list[int]] = [[] for _ in range(len(sections))]
    for section, element in zip(parts.section[is_pipe].tolist(), parts.element[is_pipe].tolist(), strict=True):
        pipes[section].append(element)

    @cache
    def read(known: Diameters, material: str, is_assumed: bool) -> Size | None:
        return size_as_modelled(known, material, catalogue.pipes, is_assumed)

    builds: list[tuple[str, Size | None] | None] = []
    bores: list[float] = []
    for service, own in zip(sections.services, pipes, strict=True):
        if not own:
            builds.append(None)
            continue
        first = model.elements[own[0]]
        keeps = options.keep_diameters or bool(first.inputs.lock_diameter)
        material, doubt = _material(first, service, keeps, catalogue, options)
        # What is drawn is of the model's material, whichever the new size will have.
        built = material if keeps or first.modelled.material not in catalogue.pipes else first.modelled.material
        is_unknown = not (first.modelled.material or (keeps and doubt is None))
        sizes = [read(Diameters.of(model.elements[pipe]), built, is_unknown) for pipe in own]
        bores.extend(size.bore if size else np.nan for size in sizes)
        builds.append((material, sizes[0] if keeps else None))
        if doubt:
            remarks.add(doubt, own, material=material, taken=material)
        if keeps and (sizes[0] is None or sizes[0].is_estimated):
            remarks.add("assumed-diameter" if sizes[0] else "assumed-diameter/missing", own)
    modelled_bore = np.full(len(is_pipe), np.nan)
    modelled_bore[is_pipe] = bores
    table = _table(_fill_pipeless(sections, builds, options), catalogue, modelled_bore, remarks.findings())
    for section, (own, material) in enumerate(zip(pipes, table.materials, strict=True)):
        if stating := [model.elements[pipe] for pipe in own if model.elements[pipe].modelled.values.roughness]:
            table.roughness[section] = section_roughness(stating, material, catalogue)
    return table


def section_roughness(pipes: Iterable[Element], material: str, catalogue: Catalogue) -> float:
    """Return the greatest roughness that the model states for a section's pipes, else the catalogue's."""
    stated = (found.value for pipe in pipes if (found := stated_roughness(pipe, material, catalogue)))
    return max(stated, default=catalogue.pipes[material].roughness_mm * MILLIMETRE)


def stated_roughness(pipe: Element, material: str, catalogue: Catalogue) -> ModelValue | None:
    """Return the roughness that the model states, unless the user chose another material or roughness."""
    stated = pipe.modelled.values.roughness
    if stated is None or pipe.modelled.material not in (material, None):
        return None
    if pipe.modelled.material is None and pipe.inputs.material:
        return None
    shipped = shipped_catalogue().pipes.get(material)
    return stated if shipped and shipped.roughness_mm == catalogue.pipes[material].roughness_mm else None


def tapped_groups(sections: Sections) -> list[list[int]]:
    """Return the sets of sections that must be of one size, because a tapped pipe runs through them."""
    parts = sections.parts
    tapped = (parts.way == Way.PIPE) & (parts.share < 1)
    if not tapped.any():
        return []
    groups, first_section = Groups(len(sections)), dict[int, int]()
    for section, element in zip(parts.section[tapped].tolist(), parts.element[tapped].tolist(), strict=True):
        groups.unite(section, first_section.setdefault(element, section))
    members: dict[int, list[int]] = defaultdict(list)
    for section, root in enumerate(groups.roots()):
        members[root].append(section)
    return [group for group in members.values() if len(group) > 1]


def widen_together(table: SizeTable, choice: IntArray, groups: Iterable[Sequence[int]]) -> IntArray:
    """Return `choice` with the sections of each group as wide as the widest of them."""
    widened = choice.copy()
    for group in groups:
        rows = np.array(group)
        widest = table.bore[rows, widened[rows]].max()
        widened[rows] = np.minimum((table.bore[rows] < widest).sum(axis=1), table.count[rows] - 1)
    return widened


def _material(
    pipe: Element, service: Service, keeps: bool, catalogue: Catalogue, options: PipeOptions
) -> tuple[str, str | None]:
    """Return a pipe's material, and the finding that goes with it if it is assumed."""
    stated = pipe.inputs.material or options.material
    material = stated or pipe.modelled.material
    if material is None or material not in catalogue.pipes:
        return options.default_material, "assumed-material"
    series = catalogue.pipes[material]
    suits = bool(series.sizes) and (bool(stated) or service in HEATING or not series.heating_only)
    if suits or (keeps and any(Diameters.of(pipe))):
        return material, None
    return options.default_material, "assumed-material/unsuited"


def _fill_pipeless(
    sections: Sections, builds: list[tuple[str, Size | None] | None], options: PipeOptions
) -> list[tuple[str, Size | None]]:
    """Give a section of fittings alone the build of its neighbour towards the plant, else of any neighbour."""
    empty = [section for section, build in enumerate(builds) if build is None]
    if empty:
        meeting: dict[int, list[int]] = {}
        for section, nodes in enumerate(zip(sections.start_node.tolist(), sections.end_node.tolist(), strict=True)):
            for node in nodes:
                meeting.setdefault(node, []).append(section)
        for section in [*empty, *reversed(empty)]:
            towards_plant = (sections.downstream if sections.services[section] in RETURNS else sections.upstream)[
                section
            ]
            if builds[section] is None and towards_plant != NONE:
                builds[section] = builds[towards_plant]
        for section in [*reversed(empty), *empty]:
            beside = meeting[sections.start_node[section]] + meeting[sections.end_node[section]]
            known = [build for other in beside if (build := builds[other])]
            if builds[section] is None and known:
                builds[section] = max(known, key=lambda build: build[1].bore if build[1] else 0)
    filled = [build or (options.material or options.default_material, None) for build in builds]
    if not options.keep_diameters:
        for section in empty:
            filled[section] = (filled[section][0], None)
    return filled


def _table(
    builds: Sequence[tuple[str, Size | None]],
    catalogue: Catalogue,
    modelled_bore: FloatArray,
    findings: tuple[Finding, ...],
) -> SizeTable:
    distinct = {build: row for row, build in enumerate(dict.fromkeys(builds))}
    rows: list[list[tuple[float, float, float]]] = []
    for material, kept in distinct:
        listed = catalogue.pipes[material].sizes or catalogue.pipes[PipeOptions().default_material].sizes
        free = [(size.dn, size.outer_mm * MILLIMETRE, size.inner_mm * MILLIMETRE) for size in listed]
        rows.append([(kept.dn, kept.outer, kept.bore)] if kept else list(free))
    width = max(map(len, rows))
    row_of = np.array([distinct[build] for build in builds])
    dn, outer, bore = np.array([row + row[-1:] * (width - len(row)) for row in rows]).transpose(2, 0, 1)[:, row_of]
    return SizeTable(
        materials=[material for material, _ in builds],
        roughness=np.array([catalogue.pipes[material].roughness_mm * MILLIMETRE for material, _ in distinct])[row_of],
        dn=dn.astype(np.int64),
        outer=outer,
        bore=bore,
        count=np.array([len(row) for row in rows])[row_of],
        kept=np.array([kept is not None for _, kept in distinct])[row_of],
        modelled_bore=modelled_bore,
        findings=findings,
    )
