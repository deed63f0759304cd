"""Sizes and balances the pipework of IFC models.

    result = ifcpipes.size("house.ifc", {"potable": {"supply_pressure": 4000}})
    result.write(ifc="house.sized.ifc", report="house.html")

Only what this module exports is public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from findings import (
        Answer,
        CatalogueError,
        Error,
        Finding,
        LimitError,
        ModelError,
        NoPipeworkError,
        OutputError,
        Question,
        SettingsError,
        Severity,
        Verdict,
    )
    from ifcpipes.api import check, simulate, size
    from ifcpipes.inspection import Inspection, inspect
    from ifcpipes.result import ElementResult, Result
    from ifcpipes.settings import Settings, load_settings, with_answers
    from sizing.results import SimulatedSystem, SystemResult

__version__ = "0.1.0"

__all__ = [
    "Answer",
    "CatalogueError",
    "ElementResult",
    "Error",
    "Finding",
    "Inspection",
    "LimitError",
    "ModelError",
    "NoPipeworkError",
    "OutputError",
    "Question",
    "Result",
    "Settings",
    "SettingsError",
    "Severity",
    "SimulatedSystem",
    "SystemResult",
    "Verdict",
    "check",
    "inspect",
    "load_settings",
    "simulate",
    "size",
    "with_answers",
]

_HOMES = {
    "ifcpipes.api": ("check", "simulate", "size"),
    "ifcpipes.inspection": ("Inspection", "inspect"),
    "ifcpipes.result": ("ElementResult", "Result"),
    "ifcpipes.settings": ("Settings", "load_settings", "with_answers"),
    "sizing.results": ("SimulatedSystem", "SystemResult"),
}


def __getattr__(name: str) -> object:
    """Load a name on first use, so that the command line starts at once."""
    if name not in __all__:
        raise AttributeError(f"module 'ifcpipes' has no attribute {name!r}")
    return getattr(import_module(next((home for home, names in _HOMES.items() if name in names), "findings")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
