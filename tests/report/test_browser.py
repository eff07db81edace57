"""The pages in headless Chromium."""

import shutil

import pytest

from identiflow.report.paper import estimates_table

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]
VIEWS = ["s-everything", "s-one_free", "s-simulated", "s-structure", "comparison", "claims", "model-1"]
SHOWN = "[...document.querySelectorAll('.view')].filter(view => view.checkVisibility()).map(view => view.id)"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
UNFOLD = """async () => {
    for (const details of document.querySelectorAll("details")) details.open = true;
    await Promise.all([...document.images].map(image => (image.loading = "eager", image.decode())));
}"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (executable := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on PATH")
    api = pytest.importorskip(
        "playwright.sync_api", reason="Playwright, which drives Chromium, is not installed"
    )
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=FLAGS)


@pytest.fixture
def visit(browser):
    """Opens a page, and afterwards requires that it logged nothing and asked for nothing but itself."""
    trouble, pages = [], []

    def open_page(path, width=1280, **options):
        page = browser.new_page(viewport={"width": width, "height": 800}, offline=True, **options)
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(str(what)))
        own = (path.as_uri(), "data:")
        page.on("request", lambda request: request.url.startswith(own) or trouble.append(request.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


@pytest.mark.parametrize("width", [360, 1280])
def test_every_view_opens_alone_and_fits_the_screen(run, visit, width):
    page = visit(run.folder / "report.html", width)
    assert page.evaluate(SHOWN) == ["s-everything"]
    page.evaluate(UNFOLD)  # fails if a figure is not a valid image
    for view in VIEWS:
        page.locator(f'nav > a[href="#{view}"]').click()
        assert page.evaluate(SHOWN) == [view]
        assert page.evaluate(OVERFLOW) <= 0, view


def test_the_verdicts_are_on_the_first_screen(run, visit):
    page = visit(run.folder / "report.html")
    box = page.locator("#s-everything .verdicts").bounding_box()
    assert box["y"] + box["height"] < 800


def test_the_fit_stands_beside_the_verdicts(run, visit):
    page = visit(run.folder / "report.html")
    fit, verdicts = (
        page.locator(f"#s-everything {each}").bounding_box() for each in (".overview", ".verdicts")
    )
    assert fit["x"] + fit["width"] <= verdicts["x"]
    assert fit["y"] + fit["height"] < 800


def test_text_to_paste_keeps_its_lines_and_tabs(run, visit):
    page = visit(run.folder / "report.html")
    table = estimates_table(run.study.scenarios["everything"], run.findings["everything"])
    assert page.locator("#s-everything .paste pre").all_text_contents()[2:] == [table.text, table.latex]


def test_a_users_text_makes_no_element(run, visit):
    page = visit(run.folder / "report.html")
    assert page.title() == page.locator("h1").inner_text() == run.study.title
    assert page.locator("script").count() == 1
    assert page.locator("h2 u, nav u, header b, h2 i, img:not([alt])").count() == 0


def test_it_needs_no_script(run, visit):
    page = visit(run.folder / "report.html", java_script_enabled=False)
    page.locator('nav > a[href="#model-1"]').click()
    assert page.locator("#model-1 img").is_visible()
    assert not page.locator("#s-everything").is_visible()


def test_print_holds_every_view_within_the_paper(run, visit):
    page = visit(run.folder / "report.html", width=688)  # A4 within its margins
    page.emulate_media(media="print")
    page.evaluate(UNFOLD)
    assert page.evaluate(SHOWN) == VIEWS
    assert page.evaluate(OVERFLOW) <= 0


def test_the_index_fits_a_phone(run, visit):
    page = visit(run.folder.parent / "index.html", width=360)
    assert page.evaluate(OVERFLOW) <= 0
