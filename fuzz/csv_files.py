"""Any bytes as a sheet of inputs and as pump curves: they are refused in words, or give finite numbers."""

import math
from contextlib import suppress
from pathlib import Path

from findings import SettingsError
from ifcpipes.input_sheet import read_input_sheet
from ifcpipes.pump_csv import parse_pump_csv
from sizing.catalogue import load_catalogue

WORDS = (
    b'GlobalId Tag Zeta Kvs Preset Continuous Simultaneity Comment (bar) (%) sep= 1.500 1,5 1e999 1/2 "" =" #N/A '
    b"1.2.2020 \xc2\xbd \xef\xbb\xbf \xff\xfe \r\n flow head power use pump (m3/h) [m] kW"
).split(b" ")
_ID = "0R4z50Rn9AUPJzBfRHfQuZ"
_TABLES = (
    f'GlobalId,Tag,Fixture,DesignFlowHot (l/s),Comment\n{_ID},,Dusche,"0,25",new\n,4711,,0.1,\n',
    f"Title\n\nGlobalId;SupplyPressure in bar;Continuous;Preset;#x\n{_ID};3,5;ja;2,5;y\n",
    f"Tag\tHeatLoad [kW]\tLength\tRole\n12\t1 200 W\t1 1/2 in\tradiator\n'{_ID}\t-\t2\t\n",
    "pump,flow (m3/h),pressure (hPa),power (W),use\nA,0,100,5,heating\n,1.5,50,8,\n",
    "Q;H\nl/h;m\n0;1,2\n1.200;0,5\n",
)


def seeds() -> list[bytes]:
    return [table.encode(encoding) for table in _TABLES for encoding in ("utf-8", "utf-16")]


def check(data: bytes, path: Path) -> None:
    check_sheet(data, path)
    with suppress(SettingsError):
        load_catalogue([("pumps.csv", parse_pump_csv(data, "pumps.csv"))])


def check_sheet(data: bytes, path: Path) -> None:
    path.write_bytes(data)
    with suppress(SettingsError):
        for rule in read_input_sheet(path):
            assert all(math.isfinite(value) for value in rule.values.values() if isinstance(value, float)), rule
