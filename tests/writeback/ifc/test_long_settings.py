import json
import re

import ifcopenshell
import ifcopenshell.util.element
import pytest

import ifcpipes
from fixtures_ifc import write
from tests.sizing.potable.small import comb


@pytest.mark.parametrize("reason", ["plain", "it's a \\ Kü🚿"])
def test_long_settings_go_on_in_further_strings(tmp_path, reason):
    rules = [{"select": "IfcSanitaryTerminal", "UsageUnit": f"{reason} {number:060}"} for number in range(668)]
    model = write(comb("wc").plan(), tmp_path / "a.ifc")
    ifcpipes.size(model, {"element": rules}).write_ifc(sized := tmp_path / "b.ifc")
    assert max(map(len, re.findall(rb"(?:'[^']*')+", sized.read_bytes()))) < 32_000
    file = ifcopenshell.open(sized)
    run = ifcopenshell.util.element.get_pset(file.by_type("IfcProject")[0], "PipeSizing_Run")
    assert json.loads("".join(text for name, text in run.items() if name.startswith("Settings")))["element"] == rules
    ifcpipes.size(sized).write_ifc(sized)
    assert b"Settings2" not in sized.read_bytes()


def test_also_as_ifcopenshell_writes_them(tmp_path):
    rules = [{"select": "IfcSanitaryTerminal", "UsageUnit": unit} for unit in ("🚿", "Ванная" * 2500)]
    file = ifcopenshell.open(write(comb("wc").plan(), tmp_path / "a.ifc"))
    ifcpipes.size(file, {"element": rules}).apply(file)
    assert max(map(len, re.findall(r"(?:'[^']*')+", file.to_string()))) < 32_000
