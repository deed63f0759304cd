"""Puts the report together as one HTML file that fetches nothing."""

import base64
import hashlib
import re
from collections import defaultdict
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from findings import Language
from writeback.report import charts, riser_sheets
from writeback.report.balancing import records_of
from writeback.report.cold_water import cold_water_of
from writeback.report.colours import SERVICES
from writeback.report.inputs import inputs_of
from writeback.report.model_values import model_values_table
from writeback.report.quantities import part_quantities, pipe_quantities, unsized_table
from writeback.report.scene import scene_of
from writeback.report.simulation import state_of
from writeback.report.systems import chapter_of
from writeback.report.verdict import entries_of, questions_of, verdict_of
from writeback.report.words import printable, shortened, words_in
from writeback.run import Run

HERE = Path(__file__).parent
STYLES = ("page.css", "pictures.css", "balancing.css", "print.css")
SCRIPTS = ("dom.js", "view.js", "drawing.js", "tables.js")


def render_page(run: Run, language: Language) -> str:
    words = words_in(language)
    entries = entries_of(words, run)
    numbers: dict[int, list[int]] = defaultdict(list)
    for entry in entries:
        for element in entry.elements:
            numbers[element].append(entry.number)
    chapters = [chapter_of(words, run, system) for system in run.systems]
    name = run.model.name or ", ".join(run.file_names)
    script = '"use strict";\n' + _static(SCRIPTS)
    page = _environment().get_template("report.html")
    html = page.render(
        t=words,
        run=run,
        name=name,
        footer=_css_text(printable(shortened(name, 70))),
        verdict=verdict_of(words, run),
        entries=entries,
        questions=questions_of(words, run),
        scene=scene_of(words, run, [entry.elements for entry in entries]),
        inputs=inputs_of(words, run),
        model_values=model_values_table(words, run),
        chapters=chapters,
        states=[state_of(words, run, state) for state in run.simulated],
        records=records_of(words, run),
        cold_water=cold_water_of(words, run),
        pipes=pipe_quantities(words, run),
        parts=part_quantities(words, run),
        unsized=unsized_table(words, run, numbers),
        style=Markup(_static(STYLES)),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return printable(html)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["formula"] = _formula
    environment.globals |= {"zip": zip, "frame": charts, "grid": riser_sheets, "service_colours": SERVICES}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment


def _static(names: tuple[str, ...]) -> str:
    return "\n".join((HERE / "static" / name).read_text(encoding="utf-8") for name in names)


def _formula(text: str) -> Markup:
    """Return one of the report's own texts with _{…} as a subscript and ^{…} as a superscript."""
    lowered = re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", str(escape(text)))
    return Markup(re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", lowered))


def _css_text(text: str) -> str:
    """Return `text` for use between the quotes of a CSS string, where HTML's escapes mean nothing."""
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in text)
