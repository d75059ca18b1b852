"""The button, the LED, the buzzer, the battery's voltage, the clock, and sleep until the next press."""

import time

import esp32
import machine
from machine import ADC, PWM, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable

    from fes.drivers.radio import Radio


class Panel:
    def __init__(self, profile: dict, radio: "Radio | None") -> None:
        self._radio = radio
        pins = profile["pins"]
        self._led = Pin(pins["led"], Pin.OUT, value=0)
        # A buzzer sounds by itself or needs a tone, and a foot unit may have none.
        self._buzz: "Callable[[int], object]" = abs
        self._loud = 32768 if "buzzer_hz" in profile else 1
        if "buzzer_hz" in profile:
            self._buzz = PWM(Pin(pins["buzzer"]), freq=profile["buzzer_hz"], duty_u16=0).duty_u16
        elif "buzzer" in pins:
            self._buzz = Pin(pins["buzzer"], Pin.OUT, value=0).value
        self._battery = ADC(Pin(pins["battery"]), atten=ADC.ATTN_11DB)
        self._divider = profile["battery_divider"]
        self._button = Pin(pins["button"], Pin.IN, Pin.PULL_UP)
        self._fell = False
        self._button.irq(self._on_fall, Pin.IRQ_FALLING)

    def _on_fall(self, _: Pin) -> None:
        self._fell = True

    def button_down(self) -> bool:
        """True while held, and once for a press that came and went during a stall."""
        if self._fell:
            self._fell = False
            return True
        return not self._button.value()

    def show(self, led: int, buzzer: int) -> None:
        self._led.value(led)
        self._buzz(buzzer * self._loud)

    def battery_mv(self) -> int:
        return self._battery.read_uv() * self._divider // 1000

    def minute(self) -> int:
        """The clock runs on through sleep and resets, and starts from 0 after a loss of power."""
        return int(time.time()) // 60

    def set_minute(self, minute: int) -> None:
        parts = time.gmtime(60 * minute)  # in the port's own epoch, whichever that is
        machine.RTC().datetime(parts[:3] + (0,) + parts[3:5] + (0, 0))  # type: ignore[call-overload, unused-ignore]

    def sleep(self) -> None:
        """Never returns: waking is a boot."""
        self.show(0, 0)
        if self._radio:
            self._radio.close()  # Wi-Fi must be off before a deep sleep
        esp32.wake_on_ext0(self._button, esp32.WAKEUP_ALL_LOW)
        machine.deepsleep()
