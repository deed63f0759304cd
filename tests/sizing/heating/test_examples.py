"""Published figures for today's plant."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from iapws import IAPWS97

from sizing.catalogue import shipped_catalogue
from sizing.heating.loads import specific_load
from sizing.heating.needs import flow_for
from sizing.heating.ratings import lowest_supply, output_at
from sizing.heating.simultaneity import danish, dresden
from sizing.heating.vessel import nominal_volume, vessel_for
from sizing.pumps import choose_pump

FLATS = np.array([1.0, 2, 4, 8, 20, 50, 100])


def test_flows_by_heat_balance():
    assert flow_for(1308, 5.0) * 1000 == pytest.approx(0.0625, rel=0.002)  # Energy Saving Trust
    assert flow_for(3000, 20.0) * 3.6e6 == pytest.approx(130, rel=0.01)  # Buderus


def test_both_rules_of_simultaneity():
    assert dresden(FLATS) == pytest.approx([1, 1.35, 1.82, 2.45, 3.63, 5.38, 7.24], abs=0.006)
    assert danish(FLATS) == pytest.approx([1, 1.24, 1.60, 2.14, 3.35, 5.60, 8.66], abs=0.006)


def test_a_rating_at_other_temperatures():
    assert output_at(1000, 75, 55, 21, 1.33) == pytest.approx(828, abs=0.5)
    assert output_at(1, 55, 45, 20, 1.3) == pytest.approx(0.511, abs=0.0005)


@given(st.floats(0.1, 1.5), st.floats(2, 30), st.floats(1, 1.6))
def test_the_lowest_supply_gives_just_the_load(share, spread, exponent):
    supply = lowest_supply(1000, 1000 * share, spread, 20, exponent)
    assert output_at(1000, supply, supply - spread, 20, exponent) == pytest.approx(1000 * share)


def test_an_expansion_vessel():
    # 300 l that expand by 2 %, at 3 bar with a safety valve of 6 bar.
    assert nominal_volume(6, 0, 3e5, 5.5e5) == pytest.approx(15.6)
    vessel = vessel_for(1.0, 90, 10, 3e5)
    cold, hot = (IAPWS97(T=celsius + 273.15, P=0.2).rho for celsius in (10, 90))
    assert vessel.expansion == pytest.approx(cold / hot - 1, rel=0.02) and vessel.expansion == pytest.approx(
        0.036, abs=0.001
    )
    assert (vessel.pre_pressure, vessel.filling_pressure) == pytest.approx((1.2e5, 1.5e5))
    assert vessel.nominal_volume == pytest.approx((vessel.expansion + 0.005) * 3.5 / 1.3)
    assert vessel_for(1.0, 70, 25, 3e5) is None


@pytest.mark.parametrize(
    ("year", "house", "watts"), [(1958, "detached", 180), (1959, "end_terrace", 150), (1994, "up_to_8_flats", 60)]
)
def test_loads_by_the_year_of_building(year, house, watts):
    assert specific_load(year, house) == watts


@given(st.floats(0.05, 100), st.floats(20, 1000))
def test_a_generic_pump_has_any_duty_in_its_middle_third(flow_m3_h, pressure_hpa):
    flow = flow_m3_h / 3600
    point = choose_pump(shipped_catalogue(), "heating", flow, pressure_hpa * 100, load=1e9)
    assert 1 / 3 <= flow / point.curve[-1][0] <= 2 / 3 and 1 - 1e-6 <= point.flow / flow <= 1.3
