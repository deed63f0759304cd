"""A decimal comma outside quotes, in a table with commas, never becomes two values unseen."""

import pytest

from findings import SettingsError
from ifcpipes.input_sheet import read_input_sheet
from ifcpipes.pump_csv import parse_pump_csv


def read(folder, headings, cells):
    (folder / "a.csv").write_text(f"GlobalId,{headings}\n{'0' * 22},{cells}\n")
    return [value for rule in read_input_sheet(folder / "a.csv") for value in rule.values.values()]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("DesignFlowHot (l/s),Comment", "0,25"),
        ("SupplyPressure,Bemerkung", "3,5 bar"),
        ("HeatLoad,#", "1,500"),
        ("Preset,Comment", "2,5"),
        ("Zeta,Room", "0,7"),
        ("Zeta,Room,Name", "1,7"),
        ("DesignFlowHot,UsageUnit", "0,25"),
        ("DesignFlowCold,DesignFlowHot", "0,07"),
        ("DesignFlowCold,DesignFlowHot,Comment", "0,15"),
    ],
)
def test_the_cell_is_named(tmp_path, headings, cells):
    with pytest.raises(SettingsError, match=f"cell B2: {cells} may be one number or two cells"):
        read(tmp_path, headings, cells)


@pytest.mark.parametrize(
    ("headings", "cells", "values"),
    [
        ("Zeta,Comment", '"0,25",', [0.25]),
        ("Zeta,Comment", "0.0,25", [0]),
        ("Zeta,Comment", '2,"25"', [2]),
        ("Zeta,Comment", "2,2nd floor", [2]),
        ("Zeta,Room", "2,101", [2]),
        ("DesignFlowHot,MinFlowPressure,Comment", "0,500,", [0, 50_000]),
    ],
)
def test_two_cells_that_can_only_be_two_are_read(tmp_path, headings, cells, values):
    assert read(tmp_path, headings, cells) == values


@pytest.mark.parametrize("table", ["remark\n0,5,60\n1,5,40", "speed\n0,60\n1,5,40\n2,20"])
def test_nor_in_a_pump_curve(table):
    with pytest.raises(SettingsError, match="decimal comma"):
        parse_pump_csv(f"flow (m3/h),pressure (hPa),{table}".encode(), "a.csv")
    curves = parse_pump_csv(b"flow (m3/h),pressure (hPa),speed\n0,60,2800\n1,40,2800", "a.csv")
    assert curves["pumps"]["a"]["pressure_hpa"] == [60, 40]
