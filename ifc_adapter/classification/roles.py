"""An element's role, kind and fixture, from its class, its predefined type and its names."""

from collections.abc import Sequence
from typing import NamedTuple

from ifc_adapter.classification.classes import ClassRule
from ifc_adapter.classification.lexicon import Match
from ifc_adapter.classification.vocabulary import DOUBTFUL, GENERIC, SPECIFIC, USUAL, WEAK, WITH, Thing, Vocabulary
from ifc_adapter.terms import Kind, Role

Text = tuple[str, str]
"""Where a text stands, such as "type name", and the text."""

_LOSSY = ("inline", Role.PRESSURE_REDUCER, Role.CHECK_VALVE)
UNKNOWN = Thing("", rank=DOUBTFUL)


class Verdict(NamedTuple):
    """What an element is taken for. `foreign` quotes a word that speaks against its being pipework at all."""

    thing: Thing
    reason: str
    foreign: str = ""
    suggested_fixture: str = ""
    """What an abbreviation hints at, where little else speaks for it."""
    has_more_in_it: bool = False
    """Its name adds a second device with a loss of its own: "stop valve with water meter". Or further taps."""

    @property
    def is_plain(self) -> bool:
        """Whether the name alone is enough to take a proxy without ports for pipework."""
        thing = self.thing
        if thing.group == "fitting":
            return thing.kind in (Kind.BEND, Kind.TEE, Kind.MANIFOLD, Kind.REDUCER)
        return thing.rank >= GENERIC


def identify(
    vocabulary: Vocabulary, rule: ClassRule, ifc_class: str, predefined: str, texts: Sequence[Text]
) -> Verdict:
    """Return what class, predefined type and `texts`, the most telling first, say together."""
    best: Verdict | None = None
    foreign = f"predefined type {predefined}" if predefined in rule.not_pipework else ""
    for number, (place, text) in enumerate(texts):
        # Revit writes "Family:Type:Id", the general before the particular.
        for depth, part in enumerate(text.split(":")):
            is_named = bool(depth and best and (best.thing.rank >= USUAL or best.thing.fixture))
            matches = _before_link(vocabulary.things.find(part), is_named)
            if match := _choose(matches, rule):
                verdict = Verdict(match.meaning, f'{place} "{match.quote}"')
                best = verdict if best is None or _refines(verdict.thing, best.thing, depth > 0) else best
            # A description may mention a pipe's bracket; after a plain name, it does not count.
            if not foreign and not (best and number and place.endswith("description")):
                foreign = next((f'{place} "{m.quote}"' for m in matches if m.meaning.group == "foreign"), "")
    stated = rule.predefined.get(predefined)
    if stated and (best is None or _overrules(stated, best.thing)):
        if best and stated.role is Role.FITTING:
            stated = stated._replace(rank=max(stated.rank, best.thing.rank))
        return Verdict(stated, f"predefined type {predefined}", "" if stated.rank >= USUAL else foreign)
    if best is None or (best.thing.rank <= WEAK and rule.default and not _is_variant(best.thing, rule.default)):
        return Verdict(rule.default or UNKNOWN, f"class {ifc_class}", foreign)
    thing = best.thing
    if stated and stated.role is thing.role and stated.rank >= USUAL:
        thing = thing._replace(kind=thing.kind or stated.kind)
    is_inline = thing.group in ("valve", "inline")
    has_more = is_inline and any(_adds_a_device(vocabulary.things.find(text), thing) for _, text in texts)
    if thing.role is Role.FIXTURE:
        has_more = any(vocabulary.names_a("several_taps", text) for _, text in texts)
    return Verdict(thing, best.reason, foreign, has_more_in_it=has_more)


def _adds_a_device(matches: Sequence[Match[Thing]], taken: Thing) -> bool:
    is_included = True
    for thing in (match.meaning for match in matches):
        if thing.group == "link":
            is_included = thing == WITH
        elif is_included and thing.rank >= USUAL and thing[1:3] != taken[1:3] and thing.is_among(_LOSSY):
            return True
    return False


def _is_variant(thing: Thing, default: Thing) -> bool:
    """Tell whether an abbreviation only says which sort of its class an element is."""
    if thing.kind is Kind.ACCESSORY:
        return default.role in (Role.TANK, thing.role)
    return thing.role is default.role or thing.group == default.group == "valve" or thing.role is Role.HEATER


def _before_link(matches: Sequence[Match[Thing]], is_named: bool) -> list[Match[Thing]]:
    """Return the words up to "with" or the like. `is_named` says that the family has told what the element is."""
    kept: list[Match[Thing]] = []
    for match in matches:
        if match.meaning.group == "link":
            if kept or is_named:
                break
        elif match.meaning.group != "void":
            kept.append(match)
    return kept


def _choose(matches: Sequence[Match[Thing]], rule: ClassRule) -> Match[Thing] | None:
    """Return the one word of a name that says what the element is, or None if there is none or a conflict."""
    matches = [match for match in matches if match.meaning.group != "foreign"]
    if rule.default and rule.default.role is Role.FIXTURE:
        matches = [_on_a_fixture(match) for match in matches]
    sure = [match for match in matches if match.meaning.rank > WEAK]
    heads = [match for match in sure or matches if not _is_modifier(match, matches, rule)]
    is_tap = any(match.meaning.kind is Kind.TAP or _is_tap_word(match.meaning) for match in heads)
    if is_tap:
        heads = [_as_tap(match) if match.meaning.role is Role.FIXTURE else match for match in heads]
    admitted = [match for match in heads if match.meaning.is_among(rule.usual | rule.possible)]
    standing = [match for match in admitted if not _yields(match, admitted)]
    usual = [match for match in standing if match.meaning.is_among(rule.usual)]
    pool = usual or [match for match in standing if _outweighs_class(match.meaning)]
    if not pool:
        return None
    best = max(pool, key=lambda match: (match.meaning.rank, not _names_a_room(match.meaning), -match.start))
    rivals = {match.meaning.group for match in pool} - {best.meaning.group}
    # "Filter valve" is a filter, but "boiler pump" and "pump of boiler" cannot be told apart in every language.
    small_parts = {"valve", "inline", "accessory", "fixture" if is_tap else ""}
    return best if not rivals or {best.meaning.group, *rivals} <= small_parts else None


def _on_a_fixture(match: Match[Thing]) -> Match[Thing]:
    if not (fixture := match.meaning.or_fixture):
        return match
    return match._replace(meaning=Thing("fixture", Role.FIXTURE, None, fixture, GENERIC, frozenset({"fixture"})))


def _names_a_room(thing: Thing) -> bool:
    """A "WC basin" is a basin, as a "WC radiator" is a radiator."""
    return thing.role is Role.FIXTURE and "radiator" in thing.yields_to


def _outweighs_class(thing: Thing) -> bool:
    # Among fittings, a "tap" is a branch.
    return thing.rank > (GENERIC if thing.role is Role.FIXTURE else WEAK)


def _is_tap_word(thing: Thing) -> bool:
    return thing.group == "valve" and "fixture" in thing.yields_to


def _as_tap(match: Match[Thing]) -> Match[Thing]:
    return match._replace(meaning=match.meaning._replace(kind=Kind.TAP))


def _is_modifier(match: Match[Thing], matches: Sequence[Match[Thing]], rule: ClassRule) -> bool:
    """Tell whether a word only says more of another: "Speicher" in "Speicherladepumpe"."""
    thing = match.meaning
    if thing.qualifies:
        groups = {other.meaning.group for other in matches if not other.meaning.qualifies}
        return thing.group not in groups and thing.group not in rule.usual
    return any(
        other.word == match.word
        and other.end > match.end
        and other.meaning.group != thing.group
        and not thing.is_among(other.meaning.yields_to)
        for other in matches
    )


def _yields(match: Match[Thing], matches: Sequence[Match[Thing]]) -> bool:
    yields_to = match.meaning.yields_to
    return any(other is not match and other.meaning.is_among(yields_to) for other in matches)


def _refines(new: Thing, old: Thing, is_type_of_family: bool) -> bool:
    """Tell whether a later text says better what the element is than an earlier one."""
    if new.group != old.group:
        if old.rank <= WEAK or new.is_among(old.yields_to):
            return new.rank > WEAK
        return old.rank <= GENERIC < new.rank and old.fixture is None and not is_type_of_family
    if new.group == "fixture":
        if new.fixture is None or old.fixture is None:
            return new.fixture is not None
        if is_type_of_family and old.rank <= SPECIFIC:
            return new.rank >= USUAL
    return new.rank > old.rank


def _overrules(stated: Thing, named: Thing) -> bool:
    """Tell whether the predefined type says better what the element is than its names."""
    if stated.rank == DOUBTFUL:
        return named.group == stated.group and named.rank <= GENERIC and not (named.kind or named.fixture)
    if named.fixture and named.rank > WEAK:
        return stated.fixture in named.yields_to
    return named.rank < USUAL
