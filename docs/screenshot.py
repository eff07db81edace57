"""Remake report.png, the README's picture of a report's first screen: python docs/screenshot.py REPORT.html

It needs Chromium or Chrome on the PATH, and Playwright from the development dependencies.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--no-first-run"]

if len(sys.argv) != 2 or not (report := Path(sys.argv[1]).resolve()).is_file():
    sys.exit("Give the report.html of a finished run.")
if not (executable := next(filter(None, map(shutil.which, BROWSERS)), None)):
    sys.exit("Chromium is not on the PATH.")
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
    page = browser.new_page(viewport={"width": 1360, "height": 860}, offline=True)
    page.goto(report.as_uri())
    page.screenshot(path=Path(__file__).with_name("report.png"))
