"""The simplified method of EN 806-3: sizes from loading units, for small houses."""

import math
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Role
from sizing.catalogue import Catalogue
from sizing.pipe_sizes import SizeTable
from sizing.potable.demands import Demand
from sizing.trees import subtree_max, subtree_sum
from sizing.units import IntArray
from topology.networks import PotableNetwork

DWELLING_TYPES = ("residential", "assisted_living")
WASHING_PLACES_A_DWELLING = 3


class Refusal(NamedTuple):
    """Why the method does not apply: a cause of the finding `method-out-of-range`, and the elements behind it."""

    cause: str
    elements: list[int]


class _Row(NamedTuple):
    dn: int
    units: int
    length_m: float = math.inf
    largest: float = math.inf
    only: str | None = None


@cache
def _tables() -> tuple[int, dict[str, list[_Row]]]:
    data = tomllib.loads((Path(__file__).parents[1] / "data" / "en806.toml").read_text(encoding="utf-8"))
    rows = {
        material: [_Row(**row) for row in table["rows"] if row.get("only", material) == material]
        for table in data["tables"]
        for material in table["materials"]
    }
    return data["max_dwellings"], rows


def en806_sizes(
    model: Model,
    network: PotableNetwork,
    demands: Sequence[Demand],
    table: SizeTable,
    catalogue: Catalogue,
    min_dn: int,
) -> IntArray | Refusal:
    """Return each supply section's size in `table`, or why the network is outside the method's range."""
    if refusal := _refusal(model, network, demands, catalogue):
        return refusal
    sections, parent = network.sections, network.sections.upstream[: network.supply_count]
    own = np.zeros(len(parent))
    np.add.at(own, [d.section for d in demands], [catalogue.fixtures[d.key].loading_units or 0 for d in demands])
    units, largest, lengths = subtree_sum(parent, own), subtree_max(parent, own), sections.total(sections.parts.length)
    choice = np.zeros(len(parent), dtype=np.int64)
    # The longest run of each DN that begins at a section's end: the table's lengths hold for a size, not a section.
    runs: list[dict[int, float]] = [{} for _ in range(len(parent) + 1)]
    for section in range(len(parent) - 1, -1, -1):
        if table.kept[section]:
            continue
        rows = _tables()[1].get(table.materials[section])
        if rows is None:
            return Refusal("en806_material", sections.elements_of(section))
        sizes = table.dn[section].tolist()
        fitting = (
            row.dn
            for row in rows
            if row.dn in sizes
            and row.dn >= max([min_dn, *runs[section]])
            and units[section] <= row.units
            and largest[section] <= row.largest
            and lengths[section] + runs[section].get(row.dn, 0.0) <= row.length_m + 1e-6
        )
        if (dn := next(fitting, None)) is None:
            return Refusal("en806_units", sections.elements_of(section))
        choice[section] = sizes.index(dn)
        above = runs[parent[section]]
        above[dn] = max(above.get(dn, 0.0), lengths[section] + runs[section].get(dn, 0.0))
    return choice


def _refusal(model: Model, network: PotableNetwork, demands: Sequence[Demand], catalogue: Catalogue) -> Refusal | None:
    def is_special(demand: Demand) -> bool:
        given = model.elements[demand.fixture].inputs
        listed = catalogue.fixtures[demand.key]
        has_own_flow = max(given.design_flow_cold or 0, given.design_flow_hot or 0) > listed.flow_l_s * 1.001e-3
        return listed.loading_units is None or demand.is_continuous or has_own_flow or demand.simultaneity is not None

    kitchens = {demand.fixture for demand in demands if demand.key == "kitchen_sink"}
    baths = {demand.fixture for demand in demands if demand.key in ("bath", "shower")}
    most = _tables()[0]
    is_large = len(kitchens) > most or len(baths) > most * (WASHING_PLACES_A_DWELLING if kitchens else 1)
    parts = network.sections.parts.element.tolist()
    causes = {
        "en806_building": [demand.fixture for demand in demands if demand.building not in DWELLING_TYPES],
        "en806_dwellings": sorted(kitchens | baths) if is_large else [],
        "en806_fixture": [demand.fixture for demand in demands if is_special(demand)],
        "en806_layout": [e for ring in network.rings for s in ring.members for e in network.sections.elements_of(s)]
        + [index for index in parts if model.elements[index].role is Role.BOOSTER]
        + [twin.heater for bank in network.banks for twin in bank.twins],
    }
    return next((Refusal(cause, elements) for cause, elements in causes.items() if elements), None)
