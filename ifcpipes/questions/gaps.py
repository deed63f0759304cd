"""The answers to a finding about pipework that is broken off, ends open, or has no source."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from findings import Answer, Finding
from ifc_adapter.records import Element
from ifc_adapter.terms import Kind, Role, Service
from ifcpipes.calculation import Job
from ifcpipes.questions.joins import TROUBLES, Join, Mending, mend
from ifcpipes.questions.offer import Offer, accepting, giving, rule, words
from ifcpipes.questions.trials import State, is_worse, tried
from topology import joints
from topology.drawn import drawn_diameter
from topology.remarks import narrowed, place_of

CODES = (*TROUBLES, "assumed-joint")
AT_A_STUB = ("wc_cistern", "washbasin", "shower", "tap_aerator")
MOST_ASKED_SINGLY = 12
MOST_TRIED_SINGLY = 12
MOST_SOURCES_TRIED = 3
MILLIMETRES = 1000


class Gaps:
    """Whatever is proposed here has been tried: it brings more into the calculation, and makes nothing worse."""

    def __init__(self, state: State, job: Job) -> None:
        self.state, self.job, self.model = state, job, state.run.model

    def offers(self, found: Finding) -> Iterator[Offer]:
        if found.code == "assumed-joint":
            yield Offer(found, self._guessed_joints(found))
            return
        mended = [each for each in found.elements if self._is_mended(each)]
        if mended:
            part = narrowed(self.model, found, mended) if found.cause != "gap" else found
            yield Offer(part, [self.joining(mended), accepting(part, _leaving(found))])
        rest = [each for each in found.elements if each not in set(mended)]
        if not rest or (mended and found.cause == "gap"):
            return
        stubs = [each for each in rest if found.cause == "open_end" and _may_draw(self._element(each))]
        for stub in stubs if len(stubs) <= MOST_ASKED_SINGLY else ():
            rest.remove(stub)
            part = narrowed(self.model, found, [stub])
            yield Offer(
                part, [accepting(part, "nothing_there"), *(giving("Fixture", key, [stub]) for key in AT_A_STUB)]
            )
        if rest:
            part = narrowed(self.model, found, rest)
            yield Offer(part, [*self._sources(part), accepting(part, _leaving(found))])

    def is_joined(self, global_id: str) -> bool:
        """Tell whether a proposed joint closes an end of this element."""
        has_source = any(element.inputs.role is Role.SOURCE for element in self.model.elements)
        if not (has_source or any(found.code in TROUBLES for found in self.state.run.findings)):
            return False
        return any(self._mending.index_of[global_id] in join[:2] for join in self._proposed[0])

    def joining(self, elements: Sequence[str]) -> Answer:
        """Return the answer that makes the joints on which `elements` depend."""
        mending, joins = self._mending, self._proposed[0]
        indices = [mending.index_of[each] for each in elements]
        near = {mending.pieces.root(each) for index in indices for each in (index, *mending.neighbours.get(index, ()))}
        own = [join for join in joins if not near.isdisjoint(map(mending.pieces.root, join[:2]))] or joins
        one, other = (self.model.elements[index].label for index in own[0][:2])
        widest = max(join.distance for join in own) * MILLIMETRES
        labels = words("answer.join", count=len(own), one=one, other=other, distance=widest)
        return Answer(labels, self._as_settings(own), taken=False)

    @cached_property
    def _mending(self) -> Mending:
        options = self.state.survey.settings.connections.options()
        return mend(self.state.survey.building, self.state.run.findings, joints.gaps(self.model, options), options)

    @cached_property
    def _proposed(self) -> tuple[list[Join], State]:
        """The joints that help, and the state with them."""
        joins = self._mending.joins
        if joins and (found := self._helpful(joins)):
            return found
        kept: tuple[list[Join], State] = [], self.state
        for join in joins[:MOST_TRIED_SINGLY] if len(joins) > 1 else ():
            found = self._helpful([*kept[0], join])
            kept = found if found and join in found[0] else kept
        return kept

    def _helpful(self, joins: list[Join]) -> tuple[list[Join], State] | None:
        after = tried(self.state, self.job, self._as_settings(joins))
        if after is None or is_worse(self.state, after):
            return None
        troubled = _troubled(after)
        ids = [element.global_id for element in self.model.elements]
        useful = [join for join in joins if troubled.isdisjoint((ids[join.a], ids[join.b]))]
        if len(useful) == len(joins):
            return joins, after
        return self._helpful(useful) if useful else None

    def _as_settings(self, joins: Sequence[Join]) -> dict[str, object]:
        return {"connections": {"join": [[self.model.elements[at].global_id for at in join[:2]] for join in joins]}}

    @cached_property
    def _still_troubled(self) -> set[str]:
        open_ends = (found for found in self._proposed[1].run.findings if found.code in TROUBLES)
        return {each for found in open_ends for each in found.elements}

    def _is_mended(self, global_id: str) -> bool:
        return bool(self._proposed[0]) and global_id not in self._still_troubled

    def _sources(self, found: Finding) -> list[Answer]:
        """Return the ends at which water or heat could enter pipework that nothing feeds."""
        is_heating = found.code == "no-heat-generator"
        if not is_heating and found.cause != "no_source":
            return []
        mending = self._mending
        indices = [mending.index_of[each] for each in found.elements]
        pieces = {mending.drawn[each] for index in indices for each in (index, *mending.neighbours.get(index, ()))}
        ends = [index for index, piece in enumerate(mending.drawn) if piece in pieces and self._is_an_end(index)]
        answers = []
        for index in sorted(ends, key=lambda index: -drawn_diameter(self.model.elements[index]))[:MOST_SOURCES_TRIED]:
            element = self.model.elements[index]
            settings = rule([element.global_id], Role="source")
            after = tried(self.state, self.job, settings)
            if after and after.pipe_count > self.state.pipe_count and not is_worse(self.state, after):
                labels = words("answer.generator" if is_heating else "answer.inlet", place=place_of(element))
                answers.append(Answer(labels, settings, taken=False))
        return answers

    def _is_an_end(self, index: int) -> bool:
        """Tell whether a pipe stops open, at a cap, or at a lone fitting or valve."""
        element, mending = self.model.elements[index], self._mending
        if element.role is not Role.PIPE or mending.services[index] in (Service.CIRCULATION, Service.HEATING_RETURN):
            return False
        beside = mending.neighbours.get(index, set())
        stops = (each for each in beside if mending.is_inline[each] and len(mending.neighbours[each]) == 1)
        return len(beside) < 2 or any(self.model.elements[each].kind is not Kind.ACCESSORY for each in stops)

    def _guessed_joints(self, found: Finding) -> list[Answer]:
        named, is_inline = {self._mending.index_of[each] for each in found.elements}, self._mending.is_inline
        pairs = [
            [self.model.elements[index].global_id for index in (joint.a, joint.b)]
            for joint in self.model.joints
            if joint.via == "geometry" and {joint.a, joint.b} <= named and is_inline[joint.a] != is_inline[joint.b]
        ]
        if not pairs:
            return [accepting(found)]
        return [
            Answer(words("answer.joined"), {"connections": {"join": pairs}}, taken=True),
            Answer(words("answer.parted"), {"connections": {"part": pairs}}, taken=False),
        ]

    def _element(self, global_id: str) -> Element:
        return self.model.elements[self._mending.index_of[global_id]]


def _may_draw(end: Element) -> bool:
    """A pipe, a bend or a valve can stand for the fixture that belongs at its end. A tee cannot."""
    return len(end.ports) <= 2 and end.role in (Role.PIPE, Role.FITTING, Role.SHUTOFF_VALVE)


def _troubled(state: State) -> set[str]:
    """Return the elements that are in no calculation. A joint to one of them has mended nothing."""
    ids = (element.global_id for element in state.run.model.elements)
    left_out = {each for each, is_calculated in zip(ids, state.calculated.tolist(), strict=True) if not is_calculated}
    if not any(found.code == "missing-heat-load" for found in state.errors):
        return left_out
    # A closed circuit that lacks only its load is not calculated either.
    broken = {each for found in state.run.findings if found.code in TROUBLES for each in found.elements}
    return left_out & broken


def _leaving(found: Finding) -> str:
    if found.code == "ambiguous-joint":
        return "accept"
    return "nothing_there" if found.cause in ("open_end", "heating_end") else "leave_out"
