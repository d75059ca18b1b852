"""The phone page in headless Chromium, against the firmware's console behind a fake navigator.bluetooth."""

import shutil
import time

import pytest
from playwright.sync_api import sync_playwright

from fes.store.parameters import TABLE
from support.console import PIN, Bench, walker
from toeup.commands import phone as phone_command

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")

# Like the browser's, it refuses a write while another is under way.
FAKE_BLUETOOTH = """
const uuid = (n) => `6e40000${n}-b5a3-f393-e0a9-e50e24dcca9e`;
const tx = Object.assign(new EventTarget(), { startNotifications: async () => {} });
let busy = false, written = [];
const rx = { async writeValueWithResponse(bytes) {
  if (busy || bytes.length > 20) throw new Error("GATT operation failed");
  busy = true;
  await null;
  written.push([...bytes]);
  busy = false;
} };
const service = { getCharacteristic: async (id) => ({ [uuid(2)]: rx, [uuid(3)]: tx })[id] };
const device = Object.assign(new EventTarget(), { gatt: {
  connect: async () => ({ getPrimaryService: async (id) => id === uuid(1) && service }),
  disconnect: () => device.dispatchEvent(new Event("gattserverdisconnected")),
} });
Object.defineProperty(navigator, "bluetooth", { value: { requestDevice: async () => device } });
window.fake = { device, exchange(bytes) {
  for (let at = 0; at < bytes.length; at += 20) {
    tx.value = new DataView(Uint8Array.from(bytes.slice(at, at + 20)).buffer);
    tx.dispatchEvent(new Event("characteristicvaluechanged"));
  }
  return written.splice(0);
} };
"""


class App:
    def __init__(self, page, bench):
        self.page, self.bench, self.phone = page, bench, bench.pair()

    def until(self, done):
        deadline = time.monotonic() + 60
        while not done():
            assert time.monotonic() < deadline, self.text("#message")
            self.exchange(0.2)

    def exchange(self, seconds):
        received, self.phone.received = self.phone.received, b""
        for write in self.page.evaluate("bytes => fake.exchange(bytes)", list(received)):
            self.phone.write(bytes(write))
        self.bench.run(seconds)

    def text(self, selector):
        return self.page.text_content(selector)

    def enter(self, selector, text):
        self.page.fill(selector, text)
        self.page.press(selector, "Enter")


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    path = tmp_path_factory.mktemp("phone") / "toeup.html"
    phone_command.command(path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 360, "height": 740}, is_mobile=True)
        page.add_init_script(f"(() => {{{FAKE_BLUETOOTH}}})()")
        yield page, path.as_uri()


@pytest.fixture
def app(tab):
    page, url = tab
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: request.url == url or problems.append(request.url))
    with Bench(walker()) as bench:
        page.goto(url)
        app = App(page, bench)
        page.click("#connect")
        app.until(lambda: "°" in app.text("#pitch"))
        yield app
    assert not problems


def test_walk_watch_and_stop(app):
    page = app.page
    assert app.text("#state") == "paused"
    page.click("text=Start walking")
    app.until(lambda: app.text("#state") == "walking" and page.evaluate("rows.some(row => row.width > 80)"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    drawn = """() => { draw();
        const { data } = plot.getContext("2d").getImageData(36, 0, plot.width - 72, plot.height);
        return [42, 217].map(red => data.some((value, at) => at % 4 == 0 && value == red)); }"""
    assert page.evaluate(drawn) == [True, True]

    # At the foot of the page, with replies overdue, the button is still there and still works.
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    app.phone.buffers = 0
    page.evaluate("() => { link.ask('help') }")
    box = page.locator("#stop").bounding_box()
    assert box["width"] > 300 and box["height"] > 90 and 0 <= box["y"] < 100
    page.mouse.click(180, box["y"] + 40)
    app.exchange(0.1)
    assert not app.bench.unit.armed


def test_parameters_show_the_units_ranges_and_obey_its_rules(app):
    page, settings = app.page, app.bench.unit.settings
    assert page.locator("#parameters label").count() == len(TABLE)
    assert "20 to 200 us" in app.text("label:has([name=threshold_us])")
    app.enter("[name=tolerance_us]", "250")
    app.until(lambda: page.input_value("[name=tolerance_us]") == "200")
    assert "clinician" in app.text("#message")

    app.enter("#pin", PIN)
    app.enter("[name=tolerance_us]", "250")
    app.enter("[name=alpha]", "0,25")
    app.enter("[name=current_ma]", "2;start")
    page.select_option("[name=mode]", "paper")
    page.click("#save")
    app.until(lambda: "20 to 250 us" in app.text("label:has([name=threshold_us])"))
    app.until(lambda: app.bench.stored("settings")["mode"] == "paper")
    assert (settings.tolerance_us, settings.alpha, settings.current_ma) == (250, 25, 30)
    assert not app.bench.unit.armed


def test_the_units_text_stays_text_and_a_lost_link_is_plain(app):
    app.bench.unit.message = markup = "<img src=x onerror=alert(1)><b>bold</b>"
    app.until(lambda: markup in app.text("#status"))
    assert app.page.locator("img, :text-is('bold')").count() == 0 and app.text("#message") == markup
    app.page.evaluate("fake.device.gatt.disconnect()")
    assert app.text("#state") == "offline" and app.page.is_disabled("#stop")
    assert "its button stops it" in app.text("#message")
