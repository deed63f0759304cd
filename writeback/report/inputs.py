"""What went into the calculation: settings, rules, consumers and catalogue values."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ifc_adapter.terms import Role, Service
from sizing.catalogue import Catalogue
from sizing.properties import Property
from sizing.results import FlowPath
from writeback.report import words as u
from writeback.report.quantities import texts_of
from writeback.report.tables import Fact, Field, Table, linked, table
from writeback.report.words import Words
from writeback.run import Run

Listing = list[tuple[str, list[Fact]]]


class Inputs(NamedTuple):
    settings: Listing
    rules: Table
    fixtures: Table
    catalogue: Listing


def inputs_of(words: Words, run: Run) -> Inputs:
    return Inputs(
        _settings(words, run),
        _rules(words, run.settings),
        _fixtures(words, run),
        _catalogue(words, run, run.catalogue),
    )


def _is_rule_list(value: object) -> bool:
    return isinstance(value, list | tuple) and any(isinstance(entry, Mapping) for entry in value)


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _spelled(words: Words, value: object) -> str:
    if isinstance(value, bool):
        return words("inputs.yes" if value else "inputs.no")
    if isinstance(value, int | float):
        return words.exact(value)
    if isinstance(value, list | tuple):
        return "; ".join(_spelled(words, entry) for entry in value)
    return str(value)


def _settings(words: Words, run: Run) -> Listing:
    """Return the settings by group, but for the groups of methods that the model gave no cause to use."""
    kinds = {system.kind for system in run.systems}
    is_used: dict[str, bool] = {kind: kind in kinds for kind in ("potable", "circulation", "heating")}
    is_used |= {"building": "potable" in kinds, "simulation": bool(run.simulated), "limits": False}
    groups: dict[str, list[Fact]] = defaultdict(list)
    for key, value in _flattened(run.settings):
        group, _, name = key.partition(".") if "." in key else ("general", "", key)
        if is_used.get(group, True) and value not in (None, "", [], ()) and not _is_rule_list(value):
            label, unit = words.texts["setting"].get(key, (name, ""))
            groups[words.term("setting_group", group)].append(Fact(label, words.value(_spelled(words, value)), unit))
    return list(groups.items())


def _rules(words: Words, settings: Mapping[str, Any]) -> Table:
    rules = [(key, rule) for key, value in _flattened(settings) if _is_rule_list(value) for rule in value]

    def stated(rule: Mapping[str, Any]) -> str:
        given = ((key, value) for key, value in _flattened(rule) if key != "select" and value not in (None, "", [], ()))
        return "; ".join(f"{key} = {_spelled(words, value)}" for key, value in given)

    fields: list[Field[tuple[str, Mapping[str, Any]]]] = [
        Field("rule", lambda rule: f"[[{rule[0]}]]"),
        Field("selector", lambda rule: _spelled(words, rule[1].get("select", "")) or None),
        Field("stated", lambda rule: stated(rule[1])),
    ]
    return table(words, fields, rules)


class _Sort(NamedTuple):
    """Fixtures that count alike."""

    key: str
    cold: float
    hot: float
    pressure: float


def _fixtures(words: Words, run: Run) -> Table:
    sides: dict[int, list[FlowPath]] = defaultdict(list)
    for system in run.systems:
        for path in system.paths:
            if run.model.elements[path.fixture].role is Role.FIXTURE:
                sides[path.fixture].append(path)
    keys = texts_of(run, Property.FIXTURE)
    sorts: dict[_Sort, list[int]] = defaultdict(list)
    for fixture, paths in sides.items():
        cold = sum(path.flow for path in paths if path.service is Service.COLD)
        hot = sum(path.flow for path in paths if path.service is not Service.COLD)
        name = words.term("fixture", keys[fixture] or run.model.elements[fixture].fixture or "unknown")
        sorts[_Sort(name, cold, hot, max(path.min_flow_pressure for path in paths))].append(fixture)
    fields: list[Field[_Sort]] = [
        Field("fixture", lambda sort: sort.key),
        Field("pieces", lambda sort: len(sorts[sort]), u.COUNT, summed=True),
        Field("min_flow_pressure", lambda sort: sort.pressure, u.WHOLE_HPA),
        Field("flow_cold", lambda sort: sort.cold or None, u.L_S),
        Field("flow_hot", lambda sort: sort.hot or None, u.L_S),
        Field("sum_cold", lambda sort: sort.cold * len(sorts[sort]) or None, u.L_S, summed=True),
        Field("sum_hot", lambda sort: sort.hot * len(sorts[sort]) or None, u.L_S, summed=True),
    ]
    return table(words, fields, sorted(sorts), lambda sort: linked(sorts[sort]))


def _catalogue(words: Words, run: Run, catalogue: Catalogue) -> Listing:
    kinds = {system.kind for system in run.systems}

    def is_used(key: str) -> bool:
        if key.startswith("heating_") or key in ("radiator", "boiler"):
            return "heating" in kinds
        return kinds != {"heating"} or (key in catalogue.zeta and key != "fixture")

    materials = sorted(set(texts_of(run, Property.MATERIAL)) & catalogue.pipes.keys())
    groups = {
        words("inputs.roughness"): [
            Fact(words.term("material", key), words.exact(catalogue.pipes[key].roughness_mm), "mm") for key in materials
        ]
    }
    if "potable" in kinds:
        groups[words("inputs.curves")] = _curves(words, run, catalogue)
    own = {
        words("inputs.own_zeta", material=words.term("material", key)): catalogue.pipes[key].zeta for key in materials
    }
    for title, zetas in {words("inputs.zeta"): catalogue.zeta, **own}.items():
        groups[title] = [
            Fact(words.term("loss", key), words.exact(value)) for key, value in zetas.items() if is_used(key)
        ]
    groups[words("inputs.flat_losses")] = [
        Fact(words.term("loss", key), words.exact(value), "hPa")
        for key, value in catalogue.flat_loss_hpa.items()
        if is_used(key)
    ]
    return [(title, lines) for title, lines in groups.items() if lines and run.systems]


def _curves(words: Words, run: Run, catalogue: Catalogue) -> list[Fact]:
    used = {run.settings.get("building", {}).get("type")} | {e.inputs.building_type for e in run.model.elements}
    return [
        Fact(words.term("building", key), " / ".join(map(words.exact, (curve.a, curve.b, curve.c))))
        for key, curve in catalogue.buildings.items()
        if key in used
    ]
