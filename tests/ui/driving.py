"""Running `cadbal ui`, and working its page in Chromium as a user does."""

import http.client
import json
import re
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import quote

from tests.support import module, program

LAPTOP = {"width": 1366, "height": 660}  # what a browser leaves of a screen of 1366 by 768
PATIENCE_MS = 300_000  # only to catch a hang: with no graphics card, a busy machine draws for a minute
# Where a point of the axis's frame lies on the screen, from the matrices with which it was drawn.
ON_SCREEN = """([id, [x, y, z]]) => {
  const holder = document.getElementById(id), scene = holder._fullLayout.scene._scene;
  const times = (m, v) => [0, 1, 2, 3].map((i) => v.reduce((sum, own, k) => sum + m[4 * k + i] * own, 0));
  const {model, view, projection} = scene.glplot.cameraParams;
  const point = [...[z, x, y].map((own, k) => own * scene.dataScale[k]), 1];
  const [u, v, , w] = times(projection, times(view, times(model, point)));
  const box = scene.glplot.canvas.getBoundingClientRect();
  return [box.left + (1 + u / w) / 2 * box.width, box.top + (1 - v / w) / 2 * box.height];
}"""
DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(bytes, (own) => own.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


@contextmanager
def chromium():
    module("playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program("chromium"),
            args=["--disable-background-networking", "--enable-unsafe-swiftshader"],
        )


def visit(browser, address, own, **options):
    """The page once it is drawn, and a list of its errors and of its requests outside `own`."""
    page, problems = browser.new_page(viewport=LAPTOP, **options), []
    page.context.set_default_timeout(PATIENCE_MS)
    page.on("pageerror", lambda error: problems.append(str(error)))
    allowed = (own, "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(allowed) or problems.append(request.url))
    page.goto(address)
    page.wait_for_selector("body[data-ready]")
    return page, problems


@contextmanager
def opened_report(browser, path):
    """It is closed afterwards, since an open 3D view keeps the processor busy."""
    page, problems = visit(browser, path.as_uri(), "file:", offline=True)
    with page:
        yield page
    assert not problems


class Server:
    def __init__(self, *arguments, **more):
        command = [sys.executable, "-P", "-m", "cadbal", "ui", "--no-browser", *map(str, arguments)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **more)
        printed = re.search(r"(http://127\.0\.0\.1:(\d+)/)\?token=(\S+)", self.process.stdout.readline())
        self.link, self.address, self.port, self.token = printed[0], printed[1], int(printed[2]), printed[3]

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.process.terminate()
        self.process.communicate(timeout=20)

    def request(self, method, path, body=None, **headers):
        headers = {"Cookie": f"cadbal-{self.port}={self.token}"} | headers
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=200)
        connection.request(method, path, body, {key.replace("_", "-"): own for key, own in headers.items()})
        return connection.getresponse()

    def choices(self):
        return json.load(self.request("GET", "/api/choices"))

    def sample(self, words):
        return next(own["key"] for own in self.choices()["samples"] if words in own["title"])

    def send_files(self, files):
        head = '--edge\r\nContent-Disposition: form-data; name="file"; filename="{}"\r\n\r\n'
        parts = (head.format(quote(name, "")).encode() + content + b"\r\n" for name, content in files.items())
        body = b"".join(parts) + b"--edge--\r\n"
        return self.request("POST", "/api/upload", body, Content_Type="multipart/form-data; boundary=edge")

    def upload(self, files):
        return json.load(self.send_files(files))[0]["key"]

    def start(self, command, source, settings=None, **more):
        asked = {"source": source, "settings": settings or {}, **more}
        return self.request("POST", f"/api/{command}", json.dumps(asked))

    def run(self, *task, **more):
        return json.loads(self.start(*task, **more).read().splitlines()[-1])


class Page:
    def __init__(self, browser, server):
        self.page, self.problems = visit(browser, server.link, server.address)

    def __getattr__(self, name):
        return getattr(self.page, name)

    def settle(self):
        self.page.wait_for_selector("body:not([aria-busy])")
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return self

    def drop(self, name, content):
        self.page.evaluate(DROP, [name, content.decode("latin-1")])
        return self.settle()

    def press(self, text):
        self.page.get_by_role("button", name=text).first.click()
        return self.settle()

    def enter(self, name, text):
        self.page.fill(f'[name="{name}"]', text)
        self.page.keyboard.press("Tab")
        return self.settle()

    def click_at(self, point):
        self.page.mouse.click(*self.page.evaluate(ON_SCREEN, ["machine", point]))
        self.page.wait_for_selector("#card:not([hidden])")
        return self.settle().inner_text("#card")

    def words(self):
        return self.page.locator("#verdicts b").all_inner_texts()
