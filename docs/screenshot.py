"""Take the screenshot of the workbench. It needs Chromium, and the packages of `gisw[test]`."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.support.select import Select

ROOT = Path(__file__).parent.parent

options = webdriver.ChromeOptions()
options.binary_location = shutil.which("chromium")
for flag in "headless", "disable-background-networking", "disable-component-update":
    options.add_argument(f"--{flag}")
if hasattr(os, "geteuid") and os.geteuid() == 0:
    options.add_argument("--no-sandbox")
service = webdriver.ChromeService(shutil.which("chromedriver"))

command = [sys.executable, "-m", "gisw", "serve", "--no-open", "--port", "0"]
server = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
try:
    with webdriver.Chrome(options, service) as browser:
        size = {"width": 1360, "height": 780, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get(server.stdout.readline().split()[-1])
        time.sleep(5)
        Select(browser.find_element("id", "examples")).select_by_visible_text("chase.imp")
        time.sleep(3)
        browser.switch_to.frame(browser.find_element("tag name", "iframe"))
        rows = browser.find_elements("class name", "row")
        next(row for row in rows if "while-true" in row.text.lower()).click()
        time.sleep(1)
        browser.save_screenshot(ROOT / "docs/images/workbench.png")
finally:
    server.terminate()
