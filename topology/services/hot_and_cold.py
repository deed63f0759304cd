"""Sets what the pipes are called against what the structure says that they carry."""

from ifc_adapter.records import Model
from ifc_adapter.terms import Service
from topology.networks import PotableNetwork, Way
from topology.potable.layout import Layout
from topology.potable.pipework import Pipework
from topology.remarks import Remarks


def warm_unheated_branches(pipework: Pipework, layout: Layout, remarks: Remarks) -> None:
    """Take a branch of the cold tree for hot if all its pipes are so named: its heater is then not recognised."""
    tree, hints = layout.tree, pipework.hints
    cold = [node for node in tree.order if tree.service[node] is Service.COLD and node in tree.via]
    if not any(tree.via[node] < len(hints) and hints[tree.via[node]] is Service.HOT for node in cold):
        return
    hot_pipes = dict.fromkeys(tree.order, 0)
    is_mixed = dict.fromkeys(tree.order, False)
    for node in reversed(tree.order):
        link = tree.via.get(node)
        if link is None or node not in layout.supplied:
            continue
        is_pipe = link < len(hints) and pipework.element_of(link).is_pipe
        hot_pipes[node] += is_pipe and hints[link] is Service.HOT
        is_mixed[node] |= link >= len(hints) or hints[link] is Service.COLD
        hot_pipes[tree.above[node]] += hot_pipes[node]
        is_mixed[tree.above[node]] |= is_mixed[node]
    for node in cold:
        link = tree.via[node]
        if tree.service[tree.above[node]] is Service.HOT:
            tree.service[node] = Service.HOT
        elif not is_mixed[node] and hot_pipes[node] > 1 and hints[link] is Service.HOT:
            tree.service[node] = Service.HOT
            remarks.add("missing-heater", [tree.links[link].element])


def remark_on_services(model: Model, network: PotableNetwork, remarks: Remarks) -> None:
    sections = network.sections
    is_pipe = sections.parts.way == Way.PIPE
    pipes = zip(sections.parts.element[is_pipe].tolist(), sections.parts.section[is_pipe].tolist(), strict=True)
    for index, section in pipes:
        named, found = model.elements[index].service, sections.services[section]
        if found is Service.CIRCULATION and named is not found:
            remarks.add("assumed-service/circulation", [index])
        elif named is Service.CIRCULATION and found is Service.HOT:
            remarks.add("assumed-service/draw_on_return", [index])
        elif named not in (None, found):
            remarks.add("assumed-service", [index], service=found.value)
