"""Runs on MicroPython: pairs a phone with the console, and prints what it hears and what idling allocates."""

import gc
import json
import sys


class Chip:
    HEAP_DATA = 0

    def idf_heap_info(self, kind):
        return [(0, 100000)]


sys.modules["esp32"] = Chip()

from fes.console import Console  # noqa: E402
from fes.settings import Settings  # noqa: E402
from toeup.shim.bluetooth import Bluetooth, Phone  # noqa: E402


class Unit:
    role, state, armed, pairing_ticks, stops = "shank", "paused", False, 100, 0
    ticks = walks = 0
    settings = Settings()

    def change(self, name, text, clinician):
        self.settings.change(name, text, clinician)

    def flush(self):
        pass

    pay_all = flush

    def stop(self):
        self.stops += 1


class Store:
    text = "null"

    def load(self, kind):
        return json.loads(self.text)

    def save(self, kind, value):
        self.text = json.dumps(value)


def poll(console):
    for _ in range(50):
        console.poll()


unit, store, phone = Unit(), Store(), Phone(7)
unit.keeper = unit
for _ in ("pair", "reboot and use the bond"):
    radio = sys.modules["bluetooth"] = Bluetooth()
    console = Console(unit, store, {"name": "toeup-01", "passkey": 7, "pin": "2468"})
    poll(console)
    phone.connect(radio)
    poll(console)
for data in (
    b"MODE open\r\nPin 2468;",
    b"set\xc2\xa0alpha 0,",
    b"25\n",
    b"\xe4\xb8\n",
    b"x" * 200,
    b"\nsTop\n",
):
    phone.write(data)
    poll(console)
before = gc.mem_alloc()
poll(console)
idle_bytes = gc.mem_alloc() - before
print(json.dumps({"heard": phone.received.decode(), "idle_bytes": idle_bytes, "stops": unit.stops}))
