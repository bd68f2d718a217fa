"""A report as a user has it in a browser."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image


def installed_chromium():
    """Under any of its names, but not Ubuntu's snap, which cannot read the files in /tmp."""
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            with Path(path).open("rb") as program:
                if not path.startswith("/snap/") and b"/snap/bin/" not in program.read(4096):
                    return path
    return None


def launch_chromium(playwright):
    """The system's, or else Playwright's own, which is fetched once and needs no root."""
    path = installed_chromium()
    if path is None:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
    return playwright.chromium.launch(executable_path=path, args=["--enable-unsafe-swiftshader"])


class ReportPage:
    def __init__(self, browser, path):
        self.page = browser.new_context(viewport={"width": 1400, "height": 900}).new_page()
        self.page.set_default_timeout(180_000)
        self.complaints = []
        self.page.on("console", self._hear)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("dialog", lambda dialog: (self.complaints.append("dialog"), dialog.dismiss()))
        self.page.on("request", self._watch)
        self.url = path.as_uri()
        self.page.goto(self.url)
        self.wait()

    def _hear(self, message):
        # The software renderer's remarks on its own speed are not the page's.
        if "GL Driver Message (OpenGL, Performance" not in message.text:
            self.complaints.append(message.text)

    def _watch(self, request):
        if request.url != self.url and not request.url.startswith(("data:", "blob:")):
            self.complaints.append(f"request for {request.url}")

    def close(self):
        self.page.context.close()

    def wait(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def choose(self, control, label):
        self.page.select_option(f"#{control}", label=label)
        self.wait()

    def type(self, control, text):
        self.page.fill(f"#{control}", text)
        self.page.press(f"#{control}", "Enter")
        self.wait()

    def tick(self, control):
        self.page.click(f"#{control}")
        self.wait()

    def text(self, selector):
        return self.page.text_content(selector)

    def options(self, control):
        return self.page.locator(f"#{control} option").all_text_contents()

    def shown(self):
        return {
            s.get_attribute("id") for s in self.page.locator("section:has(.plot):visible").all()
        }

    def plotted(self, panel, key):
        """One attribute of each trace of a plot that has it."""
        script = """(plot, key) => plot.data.filter((trace) => key in trace).map((trace) =>
            ArrayBuffer.isView(trace[key]) ? Array.from(trace[key]) : trace[key])"""
        return self.page.eval_on_selector(f"#{panel} .plot", script, key)

    def values(self, panel, key):
        return np.array(self.plotted(panel, key), dtype=float)

    def coloured_pixels(self):
        """For each plot, how many pixels are not grey, outside its legend and colour bar."""
        style = ".legend, .colorbar {display: none} nav {position: static !important}"
        shot = self.page.screenshot(full_page=True, style=style)
        pixels = np.array(Image.open(io.BytesIO(shot)).convert("RGB"))
        counts = {}
        for panel in self.shown():
            script = "(p) => [p.offsetLeft, p.offsetTop, p.offsetWidth, p.offsetHeight]"
            x, y, width, height = self.page.eval_on_selector(f"#{panel} .plot", script)
            # The colour bar of a 3D plot is drawn apart from the rest, on the right.
            part = pixels[y : y + height, x : x + int(0.85 * width)]
            counts[panel] = int((np.ptp(part, axis=-1) > 70).sum())
        return counts
