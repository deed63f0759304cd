"""Takes from an export one of the things that other exporters leave out."""

import ifcopenshell

LOSSES = ("systems", "names", "directions", "ports")
RUNS = ("IfcFlowSegment", "IfcFlowFitting", "IfcFlowSegmentType", "IfcFlowFittingType", "IfcDistributionPort")


def without(loss, path):
    """Return the open file with no systems, no names on its pipes and fittings, no port directions, or no ports."""
    file = ifcopenshell.open(path)
    ports = file.by_type("IfcDistributionPort")
    if loss == "directions":
        for port in ports:
            port.FlowDirection = "NOTDEFINED"
    elif loss == "names":
        for entity in (entity for name in RUNS for entity in file.by_type(name)):
            entity.Name = entity.Description = None
            setattr(entity, "ObjectType" if entity.is_a("IfcObject") else "ElementType", None)
    elif loss == "systems":
        _remove(file, file.by_type("IfcRelAssignsToGroup"))
    else:
        nests = [each for each in file.by_type("IfcRelNests") if each.RelatedObjects[0].is_a("IfcPort")]
        _remove(file, [*nests, *file.by_type("IfcRelConnectsPorts"), *file.by_type("IfcRelConnectsPortToElement")])
    return file


def _remove(file, relations):
    for relation in relations:
        file.remove(relation)
