"""Headless Chromium, which can reach no host at all."""

import contextlib
import json
import os
import shutil
import tempfile

from selenium import webdriver
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.support.ui import Select, WebDriverWait

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1240,1000"
)
# The middle of a site on the canvas, from the middle of that. Only the page knows its layout.
PIXEL = """
const [site] = arguments, {view, ground, canvas} = chart;
return [MARGIN.left + view.toX(ground.x[site]) - canvas.clientWidth / 2,
        MARGIN.top + view.toY(ground.y[site]) - canvas.clientHeight / 2];
"""


def programs():
    """The browser and its driver, or None if either is absent."""
    found = [shutil.which(name) for name in ("chromium", "chromedriver")]
    return found if all(found) else None


@contextlib.contextmanager
def chromium():
    binary, driver = programs()
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        own = [f"--user-data-dir={profile}", "--host-resolver-rules=MAP * ~NOTFOUND"]
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in (*FLAGS.split(), *own, *["--no-sandbox"] * as_root):
            options.add_argument(flag)
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
            yield browser


class Page:
    """A report in the browser, once its first map is drawn."""

    def __init__(self, browser, path, has_map=True):
        self.browser = browser
        browser.get("about:blank")
        for log in ("browser", "performance"):
            browser.get_log(log)
        browser.get(path.as_uri())
        if has_map:
            self._wait(0)

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def _drawn(self):
        return int(self.find("#map").get_attribute("data-drawn") or 0)

    def _wait(self, before):
        WebDriverWait(self.browser, 60, 0.05).until(lambda _: self._drawn() > before)

    def choose(self, **texts):
        for name, text in texts.items():
            selector, before = Select(self.find(f"select[name='{name}']")), self._drawn()
            if selector.first_selected_option.text != text:
                selector.select_by_visible_text(text)
                self._wait(before)

    def press(self, text):
        before = self._drawn()
        self.browser.find_element("xpath", f"//button[.='{text}']").click()
        self._wait(before)

    def picture(self):
        return self.browser.execute_script("return document.getElementById('map').toDataURL()")

    def hover(self, site):
        """The lines that show when the pointer is on a site."""
        self.browser.execute_script(
            "document.getElementById('map').scrollIntoView({block: 'center'})"
        )
        x, y = map(round, self.browser.execute_script(PIXEL, int(site)))
        ActionChains(self.browser, 0).move_to_element_with_offset(self.find("#map"), x, y).perform()
        return self.find("#hover").text.splitlines()

    def console(self):
        return self.browser.get_log("browser")

    def requests(self):
        """The addresses that the page asked for, besides its inline data."""
        events = [json.loads(e["message"])["message"] for e in self.browser.get_log("performance")]
        asked = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
        urls = [each["request"]["url"] for each in asked if each["documentURL"].startswith("file:")]
        return [url for url in urls if not url.startswith("data:")]
