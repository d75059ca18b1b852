"""What the LED and the buzzer say. A pattern has a bit for each tenth of a second, lowest first."""

from fes.compat import const

# Lights, repeated.
PAUSED = const(0b1)
WALKING = const(0xFFFFF)
SEATED = const(0b1111111111)
CALIBRATING = const(0b11111_00000_11111)
PAIRING = const(0b11_0011_0011_0011_0011)
FOOT_LOST = const(0b101)
BATTERY_LOW = const(0b10101)
ELECTRODES = const(0b1010101)
OUT_OF_REACH = const(0b1111111_0_1)
TURNED = const(0b11111_0_11111)
FAULT = const(0x55555)
# These six are also sounded: FAULT without end, the warnings at once and then every minute.
_SOUNDED = (FOOT_LOST, BATTERY_LOW, ELECTRODES, OUT_OF_REACH, TURNED)
_REMINDER_STEPS = const(600)

# Sounds, played once.
TICK = const(0b1)
STARTED = const(0b111)
STOPPED = const(0b111_00_111)
DONE = const(0b1111_0_1_0_1)
DOWN = const(0b1_0_111)
UP = const(0b111_0_1)
OFFER = const(0b1_0_11111_0_1)
REFUSED = const(0b11_0_11_0_11_0_11)
BOOTED = const(0b1111111111)

_STEPS = const(20)


class Signals:
    def __init__(self) -> None:
        self._light = self._step = 0
        self.sound = BOOTED  # long, since a brownout while walking shows as nothing but a boot
        self.led = self.buzzer = 0

    def step(self, light: int, armed: bool) -> None:
        """Advance a tenth of a second."""
        if light != self._light or self._step == _REMINDER_STEPS:
            self._light = light
            self._step = 0
            if light in _SOUNDED:
                # After a silence, if another sound is still playing.
                self.sound = self.sound | light << 15 if self.sound else light
        self.led = light >> self._step % _STEPS & 1
        self.buzzer = self.led if light == FAULT else self.sound & 1
        if armed and light in _SOUNDED:
            self.led ^= 1  # mostly lit, so that a warning never looks like a pause
        self.sound >>= 1
        self._step += 1
