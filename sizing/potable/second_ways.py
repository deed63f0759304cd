"""The flows where water reaches the same taps by more than one way: a mixer's cold leg, and heaters in parallel."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from sizing.catalogue import Catalogue
from sizing.potable.demands import Demand
from sizing.potable.peak_flow import PeakFlows, peak_flows
from sizing.trees import subtree_sum
from sizing.units import FloatArray, IntArray
from topology.networks import NONE, Bank, PotableNetwork


def network_flows(network: PotableNetwork, demands: Sequence[Demand], catalogue: Catalogue) -> PeakFlows:
    """Return the flows of the supply sections.

    Either side of a central mixer may have to give all its water, but upstream of both that water is drawn once.
    Heaters in parallel take equal shares.
    """
    parent = network.sections.upstream[: network.supply_count]
    if not network.mixers and not network.banks:
        return peak_flows(parent, demands, catalogue)
    flows = peak_flows(parent, [*demands, *_echoes(network, demands)], catalogue)
    share, least, drawn = np.ones(len(parent)), np.zeros(len(parent)), flows.total + flows.continuous
    for bank in network.banks:
        # A pipe that also feeds other taps keeps its whole peak.
        feeds_all = np.isclose(drawn, drawn[bank.first], rtol=1e-9, atol=0)
        share *= np.where(feeds_all, bank_shares(parent, bank), 1.0)
        # Where taps branch off between the heaters, the twins' water may have to pass the header either way.
        header = [
            s for twin in bank.twins for s in _up_to(parent, twin.joins, bank.first) if drawn[s] < drawn[bank.first]
        ]
        least[header] = flows.peak[bank.first] * len(bank.twins) / (len(bank.twins) + 1) * ~feeds_all[header]
    return flows._replace(
        total=flows.total * share,
        peak=np.maximum(flows.peak * share, least),
        rule=["parallel" if part < 1 else rule for rule, part in zip(flows.rule, share.tolist(), strict=True)],
    )


def bank_shares(parent: IntArray, bank: Bank) -> FloatArray:
    """Return the share of the bank's heaters whose water passes each section; 1 where it is all or none."""
    passing = np.zeros(len(parent))
    chain_of = {section: twin for twin in bank.twins for section in _up_to(parent, twin.last, twin.heater_section)}
    carried = dict.fromkeys(bank.twins, 1)
    for twin in reversed(bank.twins):
        if twin.joins in chain_of:
            carried[chain_of[twin.joins]] += carried[twin]
        passing[twin.last] += carried[twin]
        passing[twin.joins] -= carried[twin]
    count = len(bank.twins) + 1
    passing[max(twin.joins for twin in bank.twins if twin.joins not in chain_of)] += count
    share = subtree_sum(parent, passing) / count
    return np.where(share > 0, share, 1.0)


def _echoes(network: PotableNetwork, demands: Sequence[Demand]) -> Iterator[Demand]:
    """Yield each draw once more at the end of every second way to it."""
    parent = network.sections.upstream[: network.supply_count]
    second: dict[int, list[int]] = defaultdict(list)
    for mixer in network.mixers:
        second[mixer.hot_section].append(mixer.cold_section)
    for bank in network.banks:
        second[bank.first] += [twin.last for twin in bank.twins]
    ways: list[tuple[tuple[int, int], ...]] = [()] * (len(parent) + 1)
    for section, above in enumerate(parent.tolist()):
        ways[section] = ways[above]
        for end in second.get(section, ()):
            counted = {on for start in (section, *(at for at, _ in ways[section])) for on in _up_to(parent, start)}
            ways[section] += ((end, next((on for on in _up_to(parent, end) if on in counted), NONE)),)
    for demand in demands:
        for end, until in ways[demand.section]:
            yield demand._replace(section=end, echo_of=demand.section, until=until)


def _up_to(parent: IntArray, section: int, last: int = NONE) -> Iterator[int]:
    while section != NONE:
        yield section
        section = NONE if section == last else int(parent[section])
