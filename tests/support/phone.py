"""The phone page in headless Chromium, at a small phone's size."""

import os
import shutil
import time

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")
SCREEN = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}

# Like the browser's, it refuses a write while another is under way.
FAKE_BLUETOOTH = """(() => {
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
// The unit's time runs far faster than the page's.
const wait = setTimeout;
window.setTimeout = (action, ms) => wait(action, ms > 2000 ? ms : ms / 20);
})()"""


def look(page, name):
    """Nothing may be wider than the screen. With TOEUP_SCREENS set to a folder, a picture goes there."""
    assert page.evaluate("document.documentElement.scrollWidth") <= 360, name
    if folder := os.environ.get("TOEUP_SCREENS"):
        page.screenshot(path=f"{folder}/{name}.png")


class App:
    """The page joined to a Bench by a fake navigator.bluetooth."""

    def __init__(self, page, bench):
        self.page, self.bench, self.phone = page, bench, bench.pair()

    def until(self, done):
        deadline = time.monotonic() + 30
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

    def tap(self, selector):
        self.until(lambda: self.page.is_visible(selector) and self.page.is_enabled(selector))
        self.page.click(selector)

    def enter(self, selector, text):
        self.until(lambda: self.page.is_visible(selector))
        self.page.fill(selector, text)
        self.page.press(selector, "Enter")
