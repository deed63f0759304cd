"""The answers to a finding about a value, a role or a service that was assumed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from findings import Answer, Finding
from findings.question import asked_for
from findings.table import DEFAULT_CAUSE
from ifc_adapter.input_table import find_property
from ifc_adapter.records import Element
from ifc_adapter.terms import Role, Service
from ifcpipes.calculation import Job
from ifcpipes.questions.offer import Offer, accepting, giving, rule, words
from ifcpipes.questions.trials import State, change, tried
from sizing.potable.demands import UNKNOWN_FIXTURE
from sizing.review.usual import usual_ranges
from topology.groups import Groups
from topology.remarks import narrowed, place_of

MOST_OTHERS = 3
# Placeholders, where nothing is assumed and so nothing is calculated.
RADIATOR_LOAD, PLANT_LOAD = 1000, 10_000  # W
PIPE_LENGTH = 1.0  # m
TANK_PRESSURE = 3000  # hPa
FOR_ALL_ELEMENTS = frozenset({"assumed-zeta", "assumed-insulation", "assumed-ambient", "assumed-radiator-valve"})
"""Defaults that are accepted for the project, and not element by element."""
DO_MORE_WHEN_GIVEN = frozenset({"Product", "Kvs"})
"""A valve that is named or rated counts with its own loss, so to state the assumed one would move the result."""
ASKED_BY_TYPE = ("assumed-fixture", "missing-heat-load")
LIKELY_FIXTURES = ("washbasin", "wc_cistern", "shower", "wc_flush_valve")
LIKELY_ROLES = (Role.CHECK_VALVE, Role.BALANCING_VALVE, Role.SHUTOFF_VALVE, Role.APPARATUS)


class Assumptions:
    def __init__(self, state: State, job: Job) -> None:
        self.state, self.job, self.model = state, job, state.run.model
        self.by_id = {element.global_id: element for element in self.model.elements}

    def offers(self, found: Finding) -> Iterator[Offer]:
        """Yield one offer, or one for each group of elements that may have an answer of its own."""
        own = _OWN_ANSWERS.get(f"{found.code}/{found.cause}") or _OWN_ANSWERS.get(found.code)
        for part in self._parts(found):
            answers = own(self, part) if own else self._declared(part)
            yield Offer(part, answers or [accepting(part, everywhere=part.code in FOR_ALL_ELEMENTS)])

    def _parts(self, found: Finding) -> list[Finding]:
        key: Callable[[Element], object]
        if found.code == "unknown-service":
            key = self._system_or_piece
        elif found.code == "unmodelled-part" or (found.code in ASKED_BY_TYPE and found.cause == DEFAULT_CAUSE):
            key = _type_of
        else:
            return [found]
        groups = defaultdict(list)
        for element in self._elements(found):
            groups[key(element)].append(element.global_id)
        return [narrowed(self.model, found, ids) for ids in groups.values()]

    def _system_or_piece(self, element: Element) -> object:
        return element.system or self._pieces[element.global_id]

    @cached_property
    def _pieces(self) -> dict[str, int]:
        groups = Groups(len(self.model.elements))
        for joint in self.model.joints:
            groups.unite(joint.a, joint.b)
        return dict(zip(self.by_id, groups.roots(), strict=True))

    def _elements(self, found: Finding) -> list[Element]:
        return [self.by_id[global_id] for global_id in found.elements if global_id in self.by_id]

    def _declared(self, found: Finding) -> list[Answer]:
        """A cause says in its table what it `asks` for, and the finding's values say what was `taken`."""
        name, taken = asked_for(found), found.values.get("taken")
        if not name:
            return []
        others = found.values.get("others")
        if not isinstance(others, tuple):
            others = self._others(name, taken)
        offered = [giving(name, value, found.elements) for value in others if value != taken][:MOST_OTHERS]
        if taken is None:
            return [accepting(found, everywhere=found.code in FOR_ALL_ELEMENTS), *offered]
        kept = giving(name, taken, found.elements, taken=True)
        if "." not in name and (name in DO_MORE_WHEN_GIVEN or not self._on_both_sides.isdisjoint(found.elements)):
            kept = replace(kept, settings=accepting(found).settings)
        return [kept, *offered]

    @cached_property
    def _on_both_sides(self) -> set[str]:
        """The elements in drinking water and in heating. One input would speak for both sides."""
        sides: dict[bool, set[int]] = {False: set(), True: set()}
        for system in self.state.run.systems:
            sides[system.kind == "heating"].update((system.origin,), *(row.elements for row in system.sections))
        return {self.model.elements[index].global_id for index in sides[False] & sides[True]}

    def _others(self, name: str, taken: object) -> Sequence[object]:
        """Return values to set beside one that was assumed: other keys, or half and twice a number."""
        catalogue, key = self.state.survey.catalogue, name.rpartition(".")[2].lower()
        if key == "material":
            return [key for key, series in catalogue.pipes.items() if series.sizes and not series.heating_only]
        if name == "Product" and (chosen := catalogue.valves.get(str(taken))):
            return [key for key, valve in catalogue.valves.items() if (valve.use, valve.dn) == (chosen.use, chosen.dn)]
        if name in ("building.type", "BuildingType"):
            return list(catalogue.buildings)
        usual = usual_ranges("settings" if "." in name else "inputs").get(name)
        if usual is None or isinstance(taken, bool) or not isinstance(taken, int | float):
            return ()
        return list(dict.fromkeys(float(f"{min(max(taken * by, usual.low), usual.high):.3g}") for by in (2, 0.5)))

    def _choice(self, found: Finding, name: str, taken: object, others: Sequence[object]) -> list[Answer]:
        offered = [giving(name, str(value), found.elements) for value in others if value != taken]
        return [giving(name, str(taken), found.elements, taken=True), *offered]

    def _inlet(self, found: Finding) -> list[Answer]:
        """Each inlet stands in a network of its own, so the runners-up of one are offered with all the others."""
        readings = {reading.taken.answer: reading for reading in self.state.survey.building.readings}
        inlets = [each for each in found.elements if each in readings] or list(found.elements)
        answers = [self._entering(inlets[0], inlets, taken=True)] if len(inlets) == 1 else []
        answers = answers or [giving("Role", "source", inlets, taken=True)]
        for inlet in (inlet for inlet in inlets[:MOST_OTHERS] if inlet in readings):
            others = dict.fromkeys(each.answer for each in readings[inlet].runners_up if each.answer != inlet)
            rest = [each for each in inlets if each != inlet]
            answers += [self._entering(other, [other, *rest]) for other in list(others)[:MOST_OTHERS]]
        return answers

    def _entering(self, inlet: str, inlets: Sequence[str], taken: bool = False) -> Answer:
        return Answer(words("answer.inlet", place=place_of(self.by_id[inlet])), rule(inlets, Role="source"), taken)

    def _tank(self, found: Finding) -> list[Answer]:
        closed = rule(found.elements, Role="source", SupplyPressure=TANK_PRESSURE)
        return [
            accepting(found, "tank"),
            Answer(words("answer.closed_tank", pressure=TANK_PRESSURE), closed, taken=False),
        ]

    def _role(self, found: Finding) -> list[Answer]:
        role = Role(str(found.values["role"]))
        is_in_line = role in (Role.FITTING, *LIKELY_ROLES)
        reading = self.state.survey.building.role_of(list(self.by_id).index(found.elements[0]))
        earlier = [each.answer for each in reading.runners_up if each.answer != Role.UNKNOWN]
        return self._choice(found, "Role", role, [*dict.fromkeys([*earlier, *(LIKELY_ROLES if is_in_line else ())])])

    def _unknown_part(self, found: Finding) -> list[Answer]:
        if found.cause == "regulating":
            return [accepting(found), giving("Role", "thermostatic_valve", found.elements)]
        roles = {"valve": Role.SHUTOFF_VALVE, "fitting": Role.FITTING}
        return self._choice(found, "Role", roles[found.cause], LIKELY_ROLES)

    def _fixture(self, found: Finding) -> list[Answer]:
        listed = self.state.survey.catalogue.fixtures
        counted, tap = listed[UNKNOWN_FIXTURE], listed["tap_aerator"]
        if (tap.flow_l_s, tap.min_pressure_hpa) == (counted.flow_l_s, counted.min_pressure_hpa):
            taken = giving("Fixture", "tap_aerator", found.elements, taken=True)
        else:
            taken = accepting(found)
        return [taken, *(giving("Fixture", key, found.elements) for key in LIKELY_FIXTURES)]

    def _missing_load(self, found: Finding) -> list[Answer]:
        load = PLANT_LOAD if found.cause == "tank" else self.state.survey.settings.heating.default_load or RADIATOR_LOAD
        pipes = [element.global_id for element in self._elements(found) if element.is_pipe]
        named = pipes[:1] if found.cause == "no_radiator" else found.elements
        return [giving("HeatLoad", load, named, label="placeholder"), accepting(found, "leave_out")]

    def _missing_length(self, found: Finding) -> list[Answer]:
        given = giving("Length", PIPE_LENGTH, found.elements, label="placeholder")
        return [accepting(found), given] if found.cause == "estimated" else [given]

    def _unknown_service(self, found: Finding) -> list[Answer]:
        return self._choice(found, "Service", Service.OTHER, (Service.COLD, Service.HEATING))

    def _found_service(self, found: Finding) -> list[Answer]:
        return self._choice(found, "Service", found.values.get("service", Service.CIRCULATION), ())

    def _drain_or_supply(self, found: Finding) -> list[Answer]:
        if found.cause == Service.DRAIN:
            return self._choice(found, "Service", Service.DRAIN, (Service.COLD,))
        # Stating "cold" would overrule the hot pipes among them.
        return [accepting(found), giving("Service", "drain", found.elements)]

    def _unusual(self, found: Finding) -> list[Answer]:
        answers, guesses = [], found.values.get("guesses")
        for guess in guesses if isinstance(guesses, tuple) and not found.cause.startswith("catalogue") else ():
            labels = words("answer.unit", meant=guess.unit, value=guess.value, unit=found.values["unit"])
            answers.append(Answer(labels, giving(found.about, guess.value, found.elements).settings, taken=False))
        meant = accepting(found, "meant")
        is_a_slip = answers and (found.values.get("is_far") or self._ends_an_error(answers[0]))
        return [*answers, meant] if is_a_slip else [meant, *answers]

    def _ends_an_error(self, answer: Answer) -> bool:
        after = tried(self.state, self.job, answer.settings) if self.state.errors else None
        return after is not None and bool((changed := change(self.state, after)).cleared) and not changed.raised


def _type_of(element: Element) -> object:
    """A pipe stands for one loop, whatever its type."""
    if element.is_pipe:
        return element.global_id
    return element.ifc_class, element.type_name or element.name.rstrip("0123456789:. ")


def asked_input(answer: Answer) -> set[tuple[str, str]]:
    """Return each GlobalId that an answer gives an input to, with the input's name."""
    rules = answer.settings.get("element", ())
    return {(each, name) for own in rules for name in own if find_property(name) for each in own["select"]}


_OWN_ANSWERS: Mapping[str, Callable[[Assumptions, Finding], list[Answer]]] = {
    **dict.fromkeys((f"assumed-source/{cause}" for cause in ("message", "capped", "terminal")), Assumptions._inlet),
    "doubtful-reading/inlet": Assumptions._inlet,
    "doubtful-reading/cold": Assumptions._drain_or_supply,
    "doubtful-reading/drain": Assumptions._drain_or_supply,
    "assumed-source/tank": Assumptions._tank,
    "assumed-role/message": Assumptions._role,
    **dict.fromkeys((f"unmodelled-part/{it}" for it in ("valve", "fitting", "regulating")), Assumptions._unknown_part),
    "assumed-fixture/message": Assumptions._fixture,
    "missing-heat-load": Assumptions._missing_load,
    "missing-length": Assumptions._missing_length,
    "unknown-service": Assumptions._unknown_service,
    "assumed-service/message": Assumptions._found_service,
    "assumed-service/circulation": Assumptions._found_service,
    "implausible-input": Assumptions._unusual,
}
