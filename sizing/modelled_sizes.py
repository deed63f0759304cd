"""Reads a modelled pipe's size: its bore where the model gives one, else that of the catalogue size it is drawn as."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Element
from sizing.catalogue import CatalogueSize, PipeSeries
from sizing.units import MILLIMETRE

OUTER_TOLERANCE_MM = 0.35
EXACT_MM = 0.06
"""An inch tube and a metric one may differ by less than the tolerance, so an exact match goes first."""
OTHER_TUBES = Path(__file__).with_name("data") / "other_tubes.toml"
PLASTICS = ("plastic", "multilayer")
"""The trade names these by their outside, so a profile is never their DN."""
USUAL_SERIES = ("", "type l", "sch 40")
STEELS = ("steel", "galvanised")
"""One tube, bare or coated."""
DN_OF_INCH_SIZE = {
    9.5: 10,
    12.7: 15,
    19.05: 20,
    25.4: 25,
    31.75: 32,
    38.1: 40,
    50.8: 50,
    63.5: 65,
    76.2: 80,
    101.6: 100,
}
USUAL_BORE_SHARE = 0.85


class Size(NamedTuple):
    dn: int
    outer: float
    bore: float
    is_estimated: bool = False


class Diameters(NamedTuple):
    """All that is known of a pipe's size, in mm."""

    inner: float | None
    outer: float | None
    nominal: float | None
    drawn: float | None
    series: str = ""

    @classmethod
    def of(cls, pipe: Element) -> "Diameters":
        given, modelled = pipe.inputs, pipe.modelled
        known: tuple[float | None, ...]
        if given.inner_diameter or given.outer_diameter:
            outer = given.outer_diameter or modelled.outer_diameter
            known = (given.inner_diameter, outer, None, None if outer else modelled.profile_diameter)
        else:
            known = (
                modelled.inner_diameter,
                modelled.outer_diameter,
                modelled.nominal_diameter,
                modelled.profile_diameter,
            )
        inner, outer, nominal, drawn = (round(diameter / MILLIMETRE, 3) if diameter else None for diameter in known)
        return cls(inner, outer, nominal, drawn, modelled.series if any(known) else "")


def size_label(outer: float, bore: float) -> str:
    """Return outer diameter and wall in mm, as the trade orders pipes.

    >>> size_label(0.022, 0.0196)
    '22 x 1.2'
    """
    return f"{round(outer / MILLIMETRE, 2):g} x {round((outer - bore) / 2 / MILLIMETRE, 2):g}"


def size_as_modelled(
    known: Diameters, material: str, pipes: Mapping[str, PipeSeries], is_assumed: bool = False
) -> Size | None:
    """Return the size that `known` describes in `material`.

    Only where the material `is_assumed` may another's series tell the wall, and that is an estimate.
    """
    if not any(known):
        return None
    series = pipes[material]
    every = [size for other in pipes.values() for size in other.sizes]
    own = series.sizes or every
    if known.inner:
        near = min(own, key=lambda size: abs(size.inner_mm - (known.inner or 0)))
        stated = next((outer for outer in (known.outer, known.drawn) if outer and outer > known.inner), None)
        outside = stated or known.inner + near.outer_mm - near.inner_mm
        is_listed = abs(near.inner_mm - known.inner) < 0.05
        dn = _as_dn(known.nominal) if known.nominal and not is_listed else near.dn
        return Size(dn, outside * MILLIMETRE, known.inner * MILLIMETRE)
    outer = known.outer or known.drawn
    # A profile that equals the nominal size is drawn as that, and says nothing of the wall.
    is_drawn_nominal = not known.outer and known.nominal and outer and abs(outer - known.nominal) < OUTER_TOLERANCE_MM
    if named := _of_named_series(known, material, own, bool(is_drawn_nominal)):
        return Size(named.dn, named.outer_mm * MILLIMETRE, named.inner_mm * MILLIMETRE)
    kin = [size for key in STEELS if material in STEELS and key in pipes for size in pipes[key].sizes]
    tubes = [_with_dn(tube, own) for tube in _tubes(material)]
    by_nominal = None if known.outer else _by_inches(material, known.nominal, own) or _by_dn(own, known.nominal)
    found = (
        (by_nominal if is_drawn_nominal else None)
        or _by_outer([*series.sizes, *tubes], outer, EXACT_MM)
        or _by_outer(series.sizes, outer)
        or _by_outer([*kin, *tubes], outer)
        or by_nominal
    )
    may_be_nominal = not (found or known.outer or known.nominal)
    guess = _by_inches(material, outer, own) if may_be_nominal else None
    guess = guess or (_by_dn(own, outer) if may_be_nominal and material not in PLASTICS else None)
    if size := found or guess or (_by_outer(every, outer) if is_assumed else None):
        # A pressure class tells a plastic pipe's wall, and nothing of a metal one's.
        is_other_series = known.series not in USUAL_SERIES and (
            material == "plastic" or known.series[:3] in ("sch", "typ")
        )
        is_estimated = not found or is_other_series
        return Size(size.dn, size.outer_mm * MILLIMETRE, size.inner_mm * MILLIMETRE, is_estimated)
    if not outer:
        bore = known.nominal or 0.0
        return Size(_as_dn(bore), bore / USUAL_BORE_SHARE * MILLIMETRE, bore * MILLIMETRE, is_estimated=True)
    share = np.interp(outer, [size.outer_mm for size in series.sizes] or [1], _bore_shares(series.sizes))
    bore = float(outer * share)
    dn = min(own, key=lambda size: abs(size.inner_mm - bore)).dn
    return Size(dn, outer * MILLIMETRE, bore * MILLIMETRE, is_estimated=True)


def _bore_shares(sizes: Sequence[CatalogueSize]) -> list[float]:
    return [size.inner_mm / size.outer_mm for size in sizes] or [USUAL_BORE_SHARE]


def _as_dn(nominal: float) -> int:
    return next((dn for inch, dn in DN_OF_INCH_SIZE.items() if abs(inch - nominal) < 0.08), round(nominal))


def _by_dn(sizes: Sequence[CatalogueSize], nominal: float | None) -> CatalogueSize | None:
    return next((size for size in sizes if nominal and size.dn == _as_dn(nominal)), None)


def _by_outer(
    sizes: Sequence[CatalogueSize], outer: float | None, tolerance: float = OUTER_TOLERANCE_MM
) -> CatalogueSize | None:
    """Return the size whose outside is nearest to `outer`, the first of equals."""
    listed = [(each, size) for size in sizes for each in (size.outer_mm, size.other_outer_mm) if each]
    if not outer or not listed:
        return None
    nearest, size = min(listed, key=lambda pair: round(abs(pair[0] - outer), 3))
    return size.model_copy(update={"outer_mm": nearest}) if abs(nearest - outer) <= tolerance else None


class _Tube(NamedTuple):
    inches: float
    outer_mm: float
    inner_mm: float


@cache
def _tubes(material: str, named: str = "") -> tuple[_Tube, ...]:
    listed = tomllib.loads(OTHER_TUBES.read_text(encoding="utf-8"))["series"]
    chosen = (series for series in listed if material in series["materials"] and series.get("named", "") == named)
    return tuple(_Tube(*size) for series in chosen for size in series["sizes"])


def _of_named_series(
    known: Diameters, material: str, sizes: Sequence[CatalogueSize], is_drawn_nominal: bool
) -> CatalogueSize | None:
    """Return the size in the series that the pipe's names give. An SDR is the outside over the wall."""
    outer = known.outer or known.drawn
    if known.series.startswith("sdr") and outer and material in PLASTICS and (ratio := float(known.series[3:])) > 4:
        return None if is_drawn_nominal else _with_dn(_Tube(0, outer, round(outer * (1 - 2 / ratio), 1)), sizes)
    if not known.series:
        return None
    by_outer = _by_outer([_with_dn(tube, sizes) for tube in _tubes(material, known.series)], outer)
    return by_outer or (None if known.outer else _by_inches(material, known.nominal, sizes, known.series))


def _with_dn(tube: _Tube, sizes: Sequence[CatalogueSize]) -> CatalogueSize:
    dn = min(sizes, key=lambda size: abs(size.inner_mm - tube.inner_mm)).dn
    return CatalogueSize(dn=dn, outer_mm=tube.outer_mm, inner_mm=tube.inner_mm)


def _by_inches(
    material: str, nominal: float | None, sizes: Sequence[CatalogueSize], named: str = ""
) -> CatalogueSize | None:
    """Return the tube whose nominal size in inches is `nominal` mm. Threaded steel has the same names everywhere."""
    tubes = _tubes(material, named) if nominal and (named or material in ("copper", "plastic")) else ()
    return next((_with_dn(tube, sizes) for tube in tubes if abs(tube.inches * 25.4 - (nominal or 0)) < EXACT_MM), None)
