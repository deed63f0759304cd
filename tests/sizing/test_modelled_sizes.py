import pytest

from sizing.catalogue import shipped_catalogue
from sizing.modelled_sizes import Diameters, size_as_modelled

PIPES = shipped_catalogue().pipes


def size(material, outer=None, nominal=None, drawn=None, is_assumed=False):
    return size_as_modelled(Diameters(None, outer, nominal, drawn), material, PIPES, is_assumed)


@pytest.mark.parametrize(
    ("material", "known", "inches"),
    [
        ("copper", {"drawn": 15.875}, 0.545),
        ("copper", {"outer": 22.225}, 0.785),
        ("copper", {"drawn": 25.4, "nominal": 25.4}, 1.025),
        ("plastic", {"drawn": 15.875}, 0.475),
    ],
)
def test_inch_tubes_have_the_bores_of_their_standards(material, known, inches):
    assert size(material, **known).bore == pytest.approx(inches * 0.0254, abs=1e-5)


@pytest.mark.parametrize("nominal", [0.75, 1, 1.25, 2.5])
def test_schedule_40_is_that_of_fluids(nominal):
    _, bore, outer, _ = pytest.importorskip("fluids.piping").nearest_pipe(NPS=nominal, schedule="40")
    assert size("steel", outer=outer * 1000).bore == pytest.approx(bore, abs=1e-5)


def test_metric_sizes_stay_metric():
    assert [size("copper", drawn=outer).bore for outer in (22, 35, 54)] == pytest.approx([0.020, 0.032, 0.050])


@pytest.mark.parametrize("outer", [16, 20, 26, 63])
def test_copper_never_takes_the_wall_of_a_plastic_pipe(outer):
    found = size("copper", outer=outer)
    assert (found.outer - found.bore) / 2 < 0.0021


def test_another_series_tells_the_wall_of_an_unknown_material_only_as_an_estimate():
    assert size("stainless", outer=63, is_assumed=True)[2:] == (pytest.approx(0.0458), True)


@pytest.mark.parametrize(
    ("material", "series", "outer", "bore"),
    [
        ("plastic", "soldavel", 25, 21.6),
        ("plastic", "cpvc", 22.225, 0.715 * 25.4),
        ("copper", "type k", 22.225, 0.745 * 25.4),
        ("copper", "type m", 22.225, 0.811 * 25.4),
        ("plastic", "sch 80", 26.67, 18.88),
        ("plastic", "sdr 11", 32, 32 - 2 * 32 / 11),
    ],
)
def test_a_named_series_gives_the_wall(material, series, outer, bore):
    found = size_as_modelled(Diameters(None, None, None, outer, series), material, PIPES)
    assert (found.bore * 1000, found.is_estimated) == (pytest.approx(bore, abs=0.05), False)


def test_a_bare_profile_that_fits_no_outside_is_an_estimate():
    assert size("copper", drawn=20).is_estimated
    assert size("plastic", drawn=15).bore < 0.012
    assert size_as_modelled(Diameters(None, 33.4, None, None, "sch 160"), "steel", PIPES).is_estimated
