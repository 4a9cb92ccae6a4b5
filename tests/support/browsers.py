"""A real Chromium, for the report. QRLAB_BROWSER may name one that is not on the PATH."""

import json
import os
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@contextmanager
def chromium():
    names = [os.environ.get("QRLAB_BROWSER"), "chromium", "chromium-browser", "google-chrome"]
    names += [
        f"/Applications/{app}.app/Contents/MacOS/{app}" for app in ("Chromium", "Google Chrome")
    ]
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    if path is None:
        reason = "No browser, so the report was not tested: install Chromium or set QRLAB_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def served(folder):
    """The folder's address on loopback, as `python -m http.server` would serve it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@contextmanager
def opened(browser, address, **options):
    """The report, which must raise no error and ask for nothing beyond itself."""
    faults = []
    with browser.new_context(offline=address.startswith("file:"), **options) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        own = (address, "data:")
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.goto(address)
        yield page
    assert not faults


def report_of(built):
    return (built.folder / "results/report.html").as_uri()


def best(page):
    """The explorer's J and policy, once its finest grid is done."""
    page.wait_for_selector("#explorer-result[aria-busy=false]")
    shown = page.locator("#explorer-best")
    return float(shown.get_attribute("data-value")), json.loads(shown.get_attribute("data-policy"))


def enter(page, label, value):
    page.get_by_role("spinbutton", name=label, exact=True).fill(str(value))
