"""The settings: their tables, and how they are read."""

from ifcpipes.settings.answering import with_answers
from ifcpipes.settings.loading import SettingsLike, load_settings, parse_settings
from ifcpipes.settings.tables import Settings

__all__ = ["Settings", "SettingsLike", "load_settings", "parse_settings", "with_answers"]
