"""The pages in a real browser."""

import pytest

from tests.browser import chromium, clean_page
from tests.ifcpipes.jobs.processes import DEMO, ENDLESS, PATIENCE, cli, serving

TOKEN = "a-token-of-some-length"


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("served")) as running:
        yield running


def visit(page, address):
    page.context.set_default_timeout(PATIENCE * 1000)
    page.goto(address)


def report_of(page):
    page.frame_locator("iframe").locator(".verdict").wait_for()
    return page.frames[1]


def drop(page, files):
    script = """(files) => {
        const dataTransfer = new DataTransfer();
        for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    page.evaluate(script, files)


@pytest.mark.parametrize("token", [None, TOKEN])
def test_upload_the_demo_read_the_report_and_download_the_model(browser, tmp_path, token):
    changes = ("building.type=hotel", "potable.supply_pressure=4200", "potable.material=copper")
    with serving(tmp_path, token=token) as server, clean_page(browser, locale="en-GB") as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        visit(page, server.url)
        page.set_input_files("#model", DEMO)
        page.get_by_label("Building type").select_option("hotel")
        page.get_by_label("Supply pressure").fill("4200")
        page.get_by_label("Material").select_option("copper")
        if token:
            page.get_by_label("Access token").fill(token)
        page.get_by_role("button", name="Calculate").click()
        assert "Block of flats" in report_of(page).inner_text("h1")
        with page.expect_download() as download:
            page.get_by_role("link", name="Model").click()
        assert download.value.suggested_filename == "demo.sized.ifc"
        cli("size", DEMO, *(part for change in changes for part in ("--set", change)), cwd=tmp_path)
        assert download.value.path().read_bytes() == (tmp_path / "demo.sized.ifc").read_bytes()

        page.reload()
        report_of(page)
        with page.context.expect_page() as tab:
            page.get_by_role("link", name="own tab").click()
        tab.value.locator("nav a").nth(2).click()
        tab.value.reload()
        assert "Block of flats" in tab.value.content()
        assert all(url.startswith((server.url, "data:")) and TOKEN not in url for url in requests)

        job = page.url.partition("#")[2]
        page.get_by_role("button", name="Erase").click()
        page.locator("#welcome").wait_for()
        assert server.http.get(f"/v1/jobs/{job}").status_code == 404


def test_the_report_runs_its_script_but_cannot_act_on_the_service(browser, server):
    job = server.submit()
    with browser.new_context() as context:
        page = context.new_page()
        visit(page, f"{server.url}/#{job}")
        report = report_of(page)
        report.wait_for_load_state()
        assert report.evaluate("typeof elementsOf") == "function"
        assert report.evaluate("origin") == "null"
        for action in ("parent.document.title", "localStorage.length", "document.cookie", "fetch('/healthz')"):
            attempt = f"async () => {{ try {{ await {action}; return 'done' }} catch {{ return 'refused' }} }}"
            assert report.evaluate(attempt) == "refused"


def test_a_dropped_job_shows_its_progress_and_can_be_cancelled(browser, server):
    with clean_page(browser) as page:
        visit(page, server.url)
        drop(page, {"demo.ifc": DEMO.read_text(encoding="utf-8"), "house.toml": ENDLESS})
        page.get_by_role("button", name="Calculate").click()
        page.get_by_text("Reading the pipework").wait_for()
        assert page.inner_text("#steps [aria-current]") == "Read"
        job = page.url.partition("#")[2]
        page.get_by_role("button", name="Cancel").click()
        page.locator("#welcome").wait_for()
        assert server.http.get(f"/v1/jobs/{job}").status_code == 404


def test_refusals_and_failures_show_as_text(browser, server):
    with browser.new_context() as context:
        page = context.new_page()
        visit(page, server.url)
        drop(page, {"a&amp;b.ifc": "%PDF", "house.toml": "'<b>bold</b>' = 1"})
        page.get_by_role("button", name="Calculate").click()
        page.get_by_role("alert").get_by_text("<b>bold</b>").wait_for()
        page.set_input_files("#settings", [])
        page.get_by_role("button", name="Calculate").click()
        page.get_by_text('"a&amp;b.ifc" is a PDF').wait_for()
        assert page.inner_text("#status") == "Failed"


def test_the_page_of_the_api_shows_every_route_and_field(browser, server):
    with clean_page(browser) as page:
        visit(page, f"{server.url}/docs")
        text = page.inner_text("main")
    paths = ("/v1/jobs", "/v1/jobs/{id}", "/v1/jobs/{id}/files/{name}", "/healthz")
    assert all(word in text for word in (*paths, "DELETE", "settings", "command", "Retry-After", "summary"))
    assert "<" not in text


def test_an_inspection_offers_its_files_and_no_report(browser, server):
    with clean_page(browser, locale="en-GB") as page:
        visit(page, server.url)
        page.set_input_files("#model", DEMO)
        page.get_by_label("Inspect").check()
        page.click("#submit")
        page.locator("#files a").first.wait_for()
        assert page.locator("#files strong").all_inner_texts() == ["Inspection", "Settings", "Data"]
        assert page.locator("#report").is_hidden()
