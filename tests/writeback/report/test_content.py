import math
import re
import string
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from sizing.catalogue import shipped_catalogue
from sizing.properties import ElementTable, Property, Status
from tests.writeback.report.made_up import finding, made_up_run
from tests.writeback.report.reading import facts_of, number, parsed, rows_of
from writeback.report import render_report
from writeback.report import words as u
from writeback.report.charts import BOTTOM, LEFT, RIGHT, TOP, Axis, Series, chart
from writeback.report.words import words_in


def flattened(texts, prefix=""):
    for key, value in texts.items() if isinstance(texts, dict) else enumerate(texts):
        if isinstance(value, str):
            yield f"{prefix}{key}", value
        else:
            yield from flattened(value, f"{prefix}{key}.")


def test_both_languages_have_the_same_texts_with_the_same_blanks():
    def blanks(language):
        plain = ((key, re.sub(r"[_^]\{.*?\}", "", text)) for key, text in flattened(words_in(language).texts))
        return {key: {part[1] for part in string.Formatter().parse(text)} - {None} for key, text in plain}

    assert blanks("en") == blanks("de")


def test_every_shipped_key_has_a_name():
    catalogue, texts = shipped_catalogue(), words_in("de").texts
    keys = {
        "fixture": catalogue.fixtures,
        "material": catalogue.pipes,
        "building": catalogue.buildings,
        "loss": [*catalogue.zeta, *catalogue.flat_loss_hpa],
        "role": Role,
        "service": Service,
        "status": Status,
        "property": [prop.key for prop in Property],
    }
    assert [(group, key) for group, named in keys.items() for key in named if key not in texts[group]] == []


@pytest.mark.parametrize(
    ("language", "value", "unit", "text"),
    [
        ("en", 123456.0, u.HPA, "1234.6"),
        ("de", 123456.0, u.HPA, "1234,6"),
        ("de", -0.5, u.METRES, "−0,50"),
        ("en", -1e-9, u.METRES, "0.00"),
        ("en", math.nan, u.METRES, "–"),
        ("en", None, u.METRES, "–"),
    ],
)
def test_numbers(language, value, unit, text):
    assert words_in(language).number(value, unit) == text


def test_the_same_run_gives_the_same_text():
    assert render_report(made_up_run(), "de") == render_report(made_up_run(), "de")


def test_german_tables_and_figures_have_decimal_commas():
    page = parsed(made_up_run(), "de")
    cells = [node.text_content() for node in page.xpath("//section//td | //section//dl[contains(@class, 'facts')]//dd")]
    assert "12,5\xa0%" in cells
    assert [cell for cell in cells if re.search(r"\d\.\d", cell)] == []


def test_a_section_row_holds_the_trades_columns_and_the_running_sum():
    rows = rows_of(parsed(made_up_run()).get_element_by_id("system-1").find_class("sections")[0])
    assert len(rows) == 15
    wanted = {"section": "C3", "follows": "C2", "length": "3.00", "gradient": "1.00", "friction": "3.0"}
    wanted |= {"fittings": "1.0", "pipe_loss": "4.0", "running_loss": "62.0"}
    assert wanted.items() <= rows[2].items()


def test_the_running_sum_starts_anew_in_each_pressure_zone():
    run = made_up_run(risers=1, floors=1)
    system = replace(run.systems[0], paths=(run.systems[0].paths[0]._replace(first_section=1),))
    rows = rows_of(parsed(replace(run, systems=(system,))).find_class("sections")[0])
    assert [row["running_loss"] for row in rows] == ["54.0", "4.0", "8.0"]


def test_the_worst_path_is_printed_whole_with_its_balance():
    worst = parsed(made_up_run()).find_class("worst")[0]
    assert [row["section"] for row in rows_of(worst)] == ["C1", "C6", "C11", "C12", "C14", "C15"]
    assert [number(value) for value in facts_of(worst).values()] == [4000, 600, 24, 50, 3326, 1000, 2326]


def test_a_reverse_return_is_summed_towards_the_boiler_and_the_rest_is_shown():
    rows = rows_of(parsed(made_up_run()).get_element_by_id("system-2").find_class("ways")[0])
    terms = [[number(row[key]) for key in ("supply_loss", "return_loss", "other_loss", "circuit_loss")] for row in rows]
    assert terms == [[54, 12, 2, 68], [58, 8, 2, 68], [62, 4, 2, 68]]


def test_quantities_are_summed_by_material_and_size():
    rows = rows_of(parsed(made_up_run()).get_element_by_id("quantities").find_class("table")[0])
    assert [(row["material"], row["dn"], row["total_length"]) for row in rows] == [
        ("Copper", "15", "36.00"),
        ("Copper", "25", "27.00"),
    ]
    assert number(rows[0]["volume"]) == pytest.approx(36 * math.pi / 4 * 0.15**2 * 10, abs=0.05)


def with_unsized(run, element):
    statuses = run.results.columns[Property.STATUS].copy()
    statuses[element] = Status.NOT_SIZED
    return replace(run, results=ElementTable(run.results.size, {**run.results.columns, Property.STATUS: statuses}))


@pytest.mark.parametrize(
    ("run", "state", "title"),
    [
        (made_up_run(findings=(finding("note"),)), "good", "All checked requirements are met"),
        (made_up_run(findings=(finding("warning"),)), "warning", "No errors, with warnings or waivers"),
        (made_up_run(findings=(finding("note", waiver="Agreed"),)), "warning", "No errors, with warnings or waivers"),
        (made_up_run(findings=(finding("note", code="assumed-zeta"),)), "warning", "Provisional: questions are open"),
        (
            made_up_run(findings=(finding("note", code="assumed-zeta", waiver="Agreed"),)),
            "good",
            "All checked requirements are met",
        ),
        (with_unsized(made_up_run(), 1), "warning", "Calculated in part"),
        (made_up_run(findings=(finding("error"), finding("warning"))), "error", "Requirements not met"),
        (made_up_run(systems=()), "error", "Nothing could be calculated"),
    ],
)
def test_the_verdict(run, state, title):
    (verdict,) = parsed(run).find_class("verdict")
    assert (verdict.get("data-state"), verdict.findtext(".//strong")) == (state, title)


def test_what_is_not_sized_names_its_finding_and_is_in_no_quantity():
    page = parsed(with_unsized(made_up_run(findings=(finding("note"), finding("warning", "id1"))), 1))
    assert [(row["global_id"], row["findings"]) for row in rows_of(page.get_element_by_id("unsized"))] == [("id1", "2")]
    assert rows_of(page.get_element_by_id("quantities").find_class("table")[0])[1]["total_length"] == "24.00"


def test_a_waived_finding_shows_its_reason():
    (entry,) = parsed(made_up_run(findings=(finding("note", "id1", waiver="Flushed daily"),))).find_class("finding")
    assert entry.findtext(".//q") == "Flushed daily"


def test_a_run_with_no_elements_is_reported():
    run = made_up_run(model=Model(()), systems=(), simulated=(), results=ElementTable.of(0, ()))
    assert "Nothing was sized" in parsed(run).text_content()


def test_the_report_grows_with_the_sections_and_not_with_the_paths():
    """Four times the risers on one main are sixteen times the sections of all paths."""
    empty, small, large = (len(render_report(made_up_run(risers, 2))) for risers in (1, 40, 160))
    assert (large - empty) / (small - empty) < 4.6


def test_a_chain_deeper_than_the_recursion_limit():
    assert len(rows_of(parsed(made_up_run(1100, 1)).find_class("worst")[0])) == 1102


@given(st.text())
def test_no_name_changes_the_structure(name):
    def structure(run):
        return [node.tag for node in parsed(run).iter()]

    assert structure(made_up_run(1, 1, f"x{name}")) == structure(made_up_run(1, 1, "x"))


@given(st.lists(st.tuples(st.floats(0, 1e4), st.floats(-1e7, 1e7)), min_size=1), st.booleans())
def test_a_chart_holds_all_its_points(points, from_zero):
    axes = Axis("l", u.METRES), Axis("p", u.HPA, from_zero)
    (drawn,) = chart(words_in("en"), "", *axes, [Series("", "", points)])
    assert all(LEFT <= x <= RIGHT and TOP <= y <= BOTTOM for x, y in drawn.series[0].points)
    assert 2 <= len({tick.label for tick in drawn.y_ticks}) == len(drawn.y_ticks) <= 10


def test_a_cold_riser_is_marked_in_the_simulation():
    run = made_up_run(settings={"circulation": {"min_temperature": 55}})
    (state,) = run.simulated
    ends = [end._replace(heat_output=None, temperature=t) for end, t in zip(state.ends, (57, 55, 54.9), strict=True)]
    page = parsed(replace(run, simulated=(replace(state, ends=tuple(ends)),)))
    rows = page.get_element_by_id("simulation").findall(".//tbody/tr")
    assert [row.get("data-state") for row in rows] == [None, None, "error"]
    assert page.xpath("//*[@id='summary']//*[@data-state='error']/dd")[0].text_content() == "50.0\xa0°C"


def test_a_part_with_a_whole_loss_adds_no_friction_and_the_terms_are_listed():
    run = made_up_run(risers=1, floors=1)
    first, *rest = run.systems[0].sections
    first = first._replace(friction_length=2.5, resistances=((1, 0.5, 0.0), (1, 0.5, 0.0), (4, 1.0, 5000.0)))
    page = parsed(replace(run, systems=(replace(run.systems[0], sections=(first, *rest)),)))
    assert {"friction": "2.5", "fittings": "1.5"}.items() <= rows_of(page.find_class("sections")[0])[0].items()
    (terms,) = rows_of(page.find_class("zetas")[0])
    assert (terms["terms"].replace("\xa0", " "), terms["sections"]) == ("Fixture 1 + 2 × Pipe 0.5", "C1")
