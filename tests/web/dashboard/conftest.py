"""Headless Chromium, and a tab of it that is signed in to a real server."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync
           --disable-background-networking --disable-component-update"""


@pytest.fixture(scope="module")
def chromium():
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for flag in FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        yield started


class Tab:
    def __init__(self, driver, url):
        self.driver, self.url, self.run = driver, url, driver.execute_script

    def open(self, path):
        self.driver.get(self.url + path)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def click(self, text, expected):
        """Click the first link or button whose text starts so, and wait for the next page."""
        path = f"(//a|//button)[starts-with(normalize-space(), '{text}')]"
        self.run("document.body.id = 'left'")
        self.driver.find_element("xpath", path).click()
        WebDriverWait(self.driver, 60, 0.05).until(
            lambda _: self.run("return document.body?.id") == ""
        )
        self.until_shown(expected)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def tab_to(self, text):
        for _ in range(30):
            if self.run("return document.activeElement.textContent") == text:
                return
            self.press(Keys.TAB)
        raise AssertionError(f"Tab never reaches {text}")

    def until_shown(self, text):
        WebDriverWait(self.driver, 20, 0.05).until(
            lambda _: text in self.run("return document.body?.innerText ?? ''")
        )

    def update(self, expected):
        """Coming back to the tab updates it at once, which spares the test a wait."""
        self.run("document.dispatchEvent(new Event('visibilitychange'))")
        self.until_shown(expected)

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


@pytest.fixture
def token_name():
    return "on-call"


@pytest.fixture
def tab(chromium, url, issue_token, token_name):
    tab = Tab(chromium, url)
    tab.resize(1200, 800)
    chromium.get_log("browser")
    tab.open(f"/sign-in?token={issue_token(token_name)}")
    yield tab
    chromium.get("about:blank")
