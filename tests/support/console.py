"""The whole firmware on a simulated wearer, with a USB client and a phone to talk to it."""

import functools
from contextlib import contextmanager

from fes.store import record
from toeup.shim import provision
from toeup.shim.bluetooth import KEYS_US, Bluetooth, Phone
from toeup.shim.rig import Rig
from toeup.sim.resting import stand
from toeup.sim.walking import walk
from toeup.sim.wearer import Wearer

_IDENTITY = provision.identity("shank", bytes(5) + b"\1", None)
NAME, PASSKEY, PIN = _IDENTITY["name"], _IDENTITY["passkey"], _IDENTITY["pin"]


@functools.cache
def _calibration():
    wearer = Wearer()
    return provision.calibrate(wearer.step() for _ in range(2000))


def walker():
    return Wearer(script=[stand(1), walk()])


class Bench(Rig):
    """`radio` is the `bluetooth` module of the latest boot. By default the wearer stands still."""

    def __init__(self, body=None, setup="one_board", radio=Bluetooth, **options):
        def make_radio(board):
            self.radio = radio(board)
            return self.radio

        options.setdefault("calibration", _calibration())
        super().__init__(
            body or Wearer(script=[stand(1)]), setup, modules={"bluetooth": make_radio}, **options
        )
        self.run(0.05)

    @property
    def unit(self):
        return self.shank.unit

    def stored(self, kind):
        data = self.shank.flash.files.get(f"data/{kind}")
        return data and record.decode(kind, data)

    def reboot(self):
        self.shank.power_off()
        self.run(0.1)
        self.shank.power_on()
        self.run(1)

    def open_pairing_window(self):
        self.unit.pairing_ticks = 6000

    def connect(self, phone, mtu=23):
        self.run(0.03)
        phone.connect(self.radio, mtu)
        self.run(0.1 if phone.bond else 0.1 + KEYS_US / 1e6)
        return phone

    def pair(self, address=b"phone1", mtu=23):
        self.open_pairing_window()
        return self.connect(Phone(PASSKEY, address), mtu)

    def heard(self, phone, seconds=0.5):
        """The lines that the phone has got by then."""
        self.run(seconds)
        lines, phone.received = phone.received.decode().splitlines(), b""
        return lines

    def ask(self, phone, command):
        data = command.encode() + b"\n"
        for at in range(0, len(data), 20):
            phone.write(data[at : at + 20])
        assert self.run_until(lambda: endings(phone.received.decode().split("\n")[:-1]), 3), "no reply"
        return self.heard(phone, 0)

    def type(self, data, seconds=0.5):
        """Raw bytes over USB, and the lines that come back."""
        self.shank.usb.send(data)
        self.run(seconds)
        return self.shank.usb.take().decode().splitlines()


def endings(lines):
    """The last line of each reply."""
    return [line for line in lines if line == "ok" or line.startswith("error: ")]


@contextmanager
def walking(**options):
    with Bench(walker(), **options) as bench:
        assert bench.command("start") == ["ok"]
        yield bench
