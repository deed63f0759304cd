"""A sized circulation as it will be built: with each fitting's ζ and each pipe's heat loss, whatever the method."""

from dataclasses import dataclass, replace

import numpy as np

from ifc_adapter.records import Model
from sizing.catalogue import Catalogue
from sizing.circulation.design import CirculationDesign, PlacedValve
from sizing.circulation.flows import split_flow
from sizing.circulation.layout import Layout, lay_out
from sizing.circulation.options import CirculationOptions
from sizing.circulation.returns import choose_returns
from sizing.circulation.system import System, open_losses, prepare, with_default_valve
from sizing.insulation import Insulation
from sizing.part_losses import PartLosses
from sizing.pipe_sizes import Sizes
from sizing.potable.design import PotableDesign
from sizing.results import PumpDuty
from sizing.units import BoolArray, FloatArray


@dataclass(frozen=True, slots=True)
class Installation:
    name: str
    system: System
    sizes: Sizes
    losses: PartLosses
    """With all valves open."""
    heater_resistance: float
    transfer: FloatArray
    """By part, as the next: U to the room in W/(m·K)."""
    legal_transfer: FloatArray
    """What U would be if no insulation were poorer than the default."""
    design_flow: FloatArray
    """By section. The short method has none, so its pump's flow is shared out by heat loss."""
    is_unknown: BoolArray
    """By section: the members of a ring whose splitter has no Kvs."""
    valves: tuple[PlacedValve, ...]
    duty: PumpDuty
    is_calculated: bool
    """False under the short method."""

    @property
    def layout(self) -> Layout:
        return self.system.layout

    def heat_loss(self, temperature: float, transfer: FloatArray) -> FloatArray:
        """Return what each section loses with all its water at `temperature`."""
        return _heat_loss(self.system, temperature, transfer)


def install(
    model: Model, potable: PotableDesign, design: CirculationDesign, catalogue: Catalogue, options: CirculationOptions
) -> Installation | None:
    """Return None where the circulation is not sized."""
    done, results, network = design.calculation, design.outcome.systems, potable.network
    if not results or results[0].pump is None:
        return None
    layout = done.layout if done else lay_out(model, network, design.loop, {r.section: r for r in network.rings})
    if layout is None:
        return None
    model = with_default_valve(model, [layout], catalogue, options.valve)
    system = prepare(model, potable, catalogue, replace(options, method="din1988-300"), layout)
    count, duty = len(layout.sections), results[0].pump
    sizes = done.sized.sizes if done else system.table.pick(choose_returns(system, np.zeros(count)))
    insulation = system.insulation
    transfer = _transfer(system, insulation, sizes)
    unstated = np.full(len(transfer), np.nan)
    legal = _transfer(system, replace(insulation, stated_thickness=unstated, efficiency=unstated), sizes)
    if done:
        flow = done.flow
    else:
        split = split_flow(layout, system.ways, _heat_loss(system, options.temperature, transfer), 0.0)
        flow = layout.through(split.share) * duty.flow
    return Installation(
        name=results[0].name,
        system=system,
        sizes=sizes,
        losses=open_losses(system, sizes),
        heater_resistance=_heater_resistance(potable, layout),
        transfer=transfer,
        legal_transfer=np.minimum(transfer, legal),
        design_flow=flow,
        is_unknown=np.isnan(done.outlet_temperature) if done else np.zeros(count, dtype=bool),
        valves=done.valves if done else (),
        duty=duty,
        is_calculated=done is not None,
    )


def _transfer(system: System, insulation: Insulation, sizes: Sizes) -> FloatArray:
    """The setting of one U for all pipes stands in only where the insulation is not known."""
    layout, parts = system.layout, system.layout.sections.parts
    transfer = insulation.heat_transfer(sizes)
    if system.options.heat_transfer:
        transfer = np.where(insulation.thickness_is_assumed, system.options.heat_transfer, transfer)
    inside = np.divide(system.inner_length, parts.length, out=np.zeros(len(transfer)), where=parts.length > 0)
    return np.where(~layout.in_heater, transfer * np.maximum(1 - inside, 0), 0.0)


def _heat_loss(system: System, temperature: float, transfer: FloatArray) -> FloatArray:
    sections = system.layout.sections
    return sections.total(transfer * sections.parts.length * np.maximum(temperature - system.insulation.ambient, 0))


def _heater_resistance(potable: PotableDesign, layout: Layout) -> float:
    """Only a loss that follows the flow counts. A heater's flat loss is that at peak draw-off."""
    parts = potable.network.sections.parts
    is_cold_way = (parts.element == layout.heater) & (parts.section < potable.network.supply_count)
    if layout.is_pipe[layout.sections.parts.element == layout.heater].any():
        return 0.0
    return float(potable.sized.losses.resistance[is_cold_way].max(initial=0.0))
