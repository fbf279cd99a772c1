"""The fixtures that several folders of tests share."""

import os
import shutil

import pytest

_FLAGS = [
    "headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
    "disable-component-update", "disable-sync", "window-size=1300,800",
]  # fmt: skip


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Give a headless Chromium. Mark its tests with `needs("chromium", "chromedriver")`."""
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = [*_FLAGS, f"user-data-dir={tmp_path_factory.mktemp('profile')}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("no-sandbox")
    for flag in flags:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver
