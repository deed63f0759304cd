"""Buildings that hold something the product was not told about, each with the twin in which it was told."""

import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from fixtures_ifc.flats import building
from fixtures_ifc.layout import Layout
from fixtures_ifc.manner import Manner
from fixtures_ifc.plan import Part, Plan
from fixtures_ifc.radiators import heated_building
from fixtures_ifc.sizes import FLOWS
from fixtures_ifc.trees import random_tree
from fixtures_ifc.vectors import along

CAP_LENGTH = 0.02  # m
UNKNOWN_NAMES = ("Aquatec X7", "Hydromat 300", "RX-4 Plus", "Valve 4711", "Xylo 25")
FLOW_SLIPS = {"m³/s": 1e-3, "l/min": 60, "ft³/s": 0.0353147, "m³/h": 3.6}
PRESSURE_SLIPS = {"bar": 1e-3, "kPa": 0.1, "psi": 0.0145, "MPa": 1e-4}


class Pair(NamedTuple):
    """`told` gives the right answer for `untold`. A finding names the `place` if it holds one of these GlobalIds."""

    told: Plan
    untold: Plan
    place: frozenset[str] = frozenset()


Surprise = Callable[[Pair, random.Random], Pair]


def ordinary_building(chance: random.Random, is_heating: bool) -> tuple[Plan, Manner]:
    """Return a small sound building, and a manner in which to export it."""
    seed = chance.randrange(10**6)
    if is_heating:
        plan = heated_building(chance.randint(3, 10), seed, reverse_return=chance.random() < 0.3)
    elif chance.random() < 0.25:
        plan = building(chance.randint(90, 180), seed)
    else:
        hot = chance.random() < 0.6
        plan = random_tree(seed, chance.randint(3, 8), hot=hot, circulation=hot and chance.random() < 0.4)
    manner = Manner(
        schema=chance.choice(["IFC2X3", "IFC4", "IFC4X3"]),
        unit=chance.choice(["m", "mm", "ft"]),
        ports=chance.choice(["usual", "usual", "none"]),
        directions=chance.choice(["flow", "flow", "reversed", "both"]),
        language=chance.choice(["en", "de"]),
        systems=chance.choice(["type", "name", "property", "none"]),
    )
    return plan, manner


def unknown_part(pair: Pair, chance: random.Random) -> Pair:
    """A short pipe gives way to a device that loses much, under a name that nobody knows."""
    ours = [pipe for pipe in _untouched(pair, "pipe") if pipe.ports[0].service != "drain"]
    pipe = chance.choice(sorted(ours, key=lambda pipe: (pipe.length < 0.1, pipe.length))[:12])
    kind = chance.choice(["unknown_valve", "softener", "coupling"])
    device = replace(pipe, kind=kind, name=chance.choice(UNKNOWN_NAMES), run="", material="", insulation=None)
    loss = 600 if pipe.ports[0].service in ("cold", "hot") else 120
    return Pair(
        _with(pair.told, replace(device, inputs={"FixedPressureLoss": loss})),
        _with(pair.untold, device),
        frozenset({device.guid}),
    )


def capped_inlet(pair: Pair, chance: random.Random) -> Pair:
    """Nothing names the inlet, and it is capped. The branch to one fixture ends open instead."""
    hidden = _unnamed_inlet(pair, is_capped=True)
    gone = chance.choice(_cold_only(pair) or _untouched(pair, *FLOWS))
    return Pair(hidden.told.without(gone.key), hidden.untold.without(gone.key), hidden.place)


def doubled_inlet(pair: Pair, chance: random.Random) -> Pair:
    """Nothing names the inlet, and a spare connection is as wide as it is. Either may be capped."""
    hidden = _unnamed_inlet(pair, is_capped=chance.random() < 0.5)
    gone = chance.choice(_cold_only(pair) or _untouched(pair, *FLOWS))
    stub = next(pipe for pipe in _beside(pair.untold, gone) if pipe.ports[0].service == "cold")
    width = _source(pair.told).ports[0].od
    spare = {pipe.guid: width for pipe in pair.untold.runs.get(stub.run, ())}
    is_capped = len(gone.ports) == 1 and chance.random() < 0.5
    told, untold = (
        (_with(plan, _cap(gone)) if is_capped else plan.without(gone.key)).resized(spare) for plan in hidden[:2]
    )
    return Pair(told, untold, hidden.place | {stub.guid})


def missing_consumer(pair: Pair, chance: random.Random) -> Pair:
    """A fixture or a radiator is in no file, and its pipes end open."""
    gone = chance.choice(_untouched(pair, "radiator", *FLOWS))
    return Pair(pair.told, pair.untold.without(gone.key), frozenset(part.guid for part in _beside(pair.untold, gone)))


def slipped_unit(pair: Pair, chance: random.Random) -> Pair:
    """One input is a plain number in another unit than its own."""
    part = chance.choice(_untouched(pair, "radiator", *FLOWS))
    if part.kind == "radiator":
        name, value, factor = "HeatLoad", 1200.0, 1e-3
    elif chance.random() < 0.5:
        name, value, factor = "DesignFlowCold", FLOWS[part.kind], chance.choice(list(FLOW_SLIPS.values()))
    else:
        name, value, factor = "MinFlowPressure", 1500.0, chance.choice(list(PRESSURE_SLIPS.values()))
    told, untold = (replace(part, inputs={**part.inputs, name: given}) for given in (value, value * factor))
    return Pair(_with(pair.told, told), _with(pair.untold, untold), frozenset({part.guid}))


def unnamed_drain(pair: Pair, chance: random.Random) -> Pair:
    """Further fixtures have only a drain, which no name or system tells. In the twin an input does."""
    net, count = Layout(material=""), chance.randint(2, 4)
    fall, od = chance.choice([0.0, 0.01, 0.02]), chance.choice([25, 32, 40, 50, 110])
    feet = [(-20.0 - 2 * number, -30.0, -1 - 2 * number * fall) for number in range(count + 1)]
    net.run("drain", "drain", feet[0], feet[-1], od=max(od, chance.choice([32, 110])))
    net.open(feet[-1])
    for number, (x, y, z) in enumerate(feet[:-1]):
        net.run(f"drain {number}", "drain", (x, y, 0.5), (x, y, z), od=od)
        net.place(f"drained {number}", chance.choice(["washbasin", "wc", "shower"]), (x, y, 0.5))
    drain = net.plan()
    unnamed = (replace(it, ports=tuple(port._replace(service="") for port in it.ports)) for it in drain.parts.values())
    drain = _with(drain, *unnamed)
    pipes = drain.of_kind("pipe")
    stated = _with(drain, *(replace(pipe, inputs={"Service": "drain"}) for pipe in pipes))
    return Pair(_both(pair.told, stated), _both(pair.untold, drain), frozenset(pipe.guid for pipe in pipes))


DRINKING_WATER: Mapping[str, Surprise] = {
    "unknown part": unknown_part,
    "capped inlet": capped_inlet,
    "doubled inlet": doubled_inlet,
    "missing fixture": missing_consumer,
    "slipped unit": slipped_unit,
    "unnamed drain": unnamed_drain,
}
HEATING: Mapping[str, Surprise] = {
    "unknown part": unknown_part,
    "missing radiator": missing_consumer,
    "slipped unit": slipped_unit,
}


def _unnamed_inlet(pair: Pair, is_capped: bool) -> Pair:
    source = _source(pair.told)
    pipe = _beside(pair.told, source)[0]
    untold = _with(pair.untold, _cap(source)) if is_capped else pair.untold.without(source.key)
    # The supply pressure is no part of this surprise.
    told = _with(pair.told, replace(source, inputs={"Role": "source"}))
    return Pair(told, untold, frozenset({pipe.guid, source.guid}))


def _source(plan: Plan) -> Part:
    return plan.of_kind("source")[0]


def _cap(part: Part) -> Part:
    port = part.ports[0]
    return Part(part.key, "cap", along(port.at, port.outward, -CAP_LENGTH), (port,))


def _untouched(pair: Pair, *kinds: str) -> list[Part]:
    """Return the parts that no earlier surprise has changed or stands at."""
    same = (part for part in pair.untold.of_kind(*kinds) if pair.told.parts.get(part.key) == part)
    return [part for part in same if part.guid not in pair.place and not part.key.startswith("drain")]


def _cold_only(pair: Pair) -> list[Part]:
    return [part for part in _untouched(pair, *FLOWS) if len(part.ports) == 1]


def _beside(plan: Plan, part: Part) -> list[Part]:
    ends = (ends for joint in plan.joints for ends in (joint, joint[::-1]))
    return [plan.parts[other] for (own, _), (other, _) in ends if own == part.key]


def _with(plan: Plan, *parts: Part) -> Plan:
    return replace(plan, parts={**plan.parts, **{part.key: part for part in parts}})


def _both(plan: Plan, other: Plan) -> Plan:
    return replace(plan, parts={**plan.parts, **other.parts}, joints=plan.joints + other.joints)
