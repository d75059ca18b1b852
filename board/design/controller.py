"""The sheets that are not the output stage: the supply, and the controller with its sensor and panel."""

from board.design import parts
from board.design.model import GND, VDD, Circuit
from board.design.parts import capacitor, resistor

# The firmware's name for each signal, which is its net's too. Those that the hand-wired stage also drives
# keep its pins, so a unit flashed with the wrong profile makes no high voltage and leaves its leads open.
GPIO = {
    "sense_current": 1,
    "sense_voltage": 2,
    "battery": 4,
    "button": 5,
    "sense_rail": 6,
    "sense_reverse": 7,
    "sda": 8,
    "scl": 9,
    "current_set": 10,
    "bridge": 11,
    "boost_clock": 17,
    "keepalive": 13,
    "boost": 14,
    "led": 15,
    "buzzer": 16,
    "clear": 21,
    "connect": 38,
    "dummy": 40,
    "limit_high": 47,
    "limit_low": 48,
}


def add_supply(circuit: Circuit) -> None:
    sheet = circuit.sheet("Supply")
    add = sheet.add
    sheet.note((8, 8), "USB and charger, 450 mA. Nothing isolates USB: the case keeps it from a worn unit.")
    add("usb", parts.USB, (13, 22), "vbus", GND, GND, "cc1", "cc2", "usb_minus", "usb_plus")
    add("cc1", resistor("5.1k"), (27, 18, "right"), "cc1", GND, beside="usb")
    add("cc2", resistor("5.1k"), (23, 29, "down"), "cc2", GND, beside="usb")
    add("usb_guard", parts.USB_GUARD, (37, 23), "usb_minus", "usb_plus", "vbus", GND, beside="usb")
    add("charger_in", capacitor("10u"), (50, 18, "down"), "vbus", GND, beside="charger")
    add("charger", parts.CHARGER, (64, 21), "vbus", GND, "cell", "program", "charging")
    add("program", resistor("2.2k"), (56, 25, "down"), "program", GND, beside="charger")
    add("charge_lamp", parts.RED_LED, (78, 28, "left"), "charge_lamp", "charging")
    add("charge_dimmer", resistor("1k"), (85, 28, "left"), "vbus", "charge_lamp")
    add("charger_out", capacitor("10u"), (80, 22, "down"), "cell", GND, beside="charger")
    add("cell", parts.CELL_SOCKET, (95, 19), GND, "cell")

    sheet.note(
        (8, 38),
        "3.3 V from a protected cell. Switch off to charge.\nNo power saving, which would ripple.",
    )
    add("power", parts.SLIDE, (18, 53, "mirror"), "cell", "run", GND)
    add("regulator_in", capacitor("10u"), (25, 47, "down"), "cell", GND, beside="regulator")
    add(
        "regulator",
        parts.REGULATOR,
        (44, 49),
        *("cell", "cell", "run", "cell", "coil_in", "coil_out", GND, GND, VDD, VDD),
    )
    add("regulator_coil", parts.REGULATOR_COIL, (35, 52, "down"), "coil_in", "coil_out", beside="regulator")
    add("regulator_out", capacitor("22u"), (56, 48, "down"), VDD, GND, beside="regulator")
    sheet.note((72, 38), "Half the cell's voltage")
    add("battery_top", resistor("100k"), (80, 45, "down"), "cell", "battery")
    add("battery_bottom", resistor("100k"), (80, 52, "down"), "battery", GND)
    add("battery_filter", capacitor("100n"), (86, 52, "down"), "battery", GND, beside="module")
    for number in range(4):
        add(f"screw_{number + 1}", parts.SCREW, (12 + 7 * number, 68))


def add_controller(circuit: Circuit) -> None:
    sheet = circuit.sheet("Controller")
    add = sheet.add
    nets = {"3V3": VDD, "GND": GND, "EN": "reset", "IO0": "boot", "USB_D-": "usb_minus", "USB_D+": "usb_plus"}
    nets |= {f"IO{number}": signal for signal, number in GPIO.items()}
    add("module", parts.MODULE, (40, 30), *(nets[pin] for pin in parts.MODULE.pins(1)))
    add("module_bulk", capacitor("22u"), (48, 13, "down"), VDD, GND, beside="module")
    add("module_bypass", capacitor("100n"), (54, 13, "down"), VDD, GND, beside="module")
    add("reset_pull", resistor("10k"), (24, 14, "down"), VDD, "reset")
    add("reset_delay", capacitor("1u"), (19, 19, "down"), "reset", GND, beside="module")
    sheet.note((6, 34), "Hold BOOT\nwhile switching on\nto write MicroPython")
    add("boot", parts.BUTTON, (14, 27, "left"), "boot", GND)

    sheet.note((74, 8), "Shank sensor, at address 0x6A")
    add("imu", parts.IMU, (92, 22), VDD, VDD, VDD, GND, GND, GND, GND, "sda", "scl")
    add("imu_bypass", capacitor("100n"), (104, 14, "down"), VDD, GND, beside="imu")
    add("sda_pull", resistor("4.7k"), (77, 19, "down"), VDD, "sda")
    add("scl_pull", resistor("4.7k"), (71, 19, "down"), VDD, "scl")

    sheet.note((8, 48), "Button. The chip's own pull-up may lapse in deep sleep.")
    add("button_pull", resistor("100k"), (18, 54, "down"), VDD, "button")
    add("button_filter", capacitor("47n"), (18, 61, "down"), "button", GND, beside="module")
    add("button", parts.BUTTON, (26, 57, "right"), "button", GND)
    add("dimmer", resistor("1k"), (50, 54, "right"), "led", "lamp")
    add("lamp", parts.GREEN_LED, (55, 58, "down"), "lamp", GND)
    sheet.note((74, 38), "Buzzer, driven at 4 kHz")
    add("buzzer_limit", resistor("22", "0805"), (88, 43, "down"), VDD, "buzzer_top")
    add("buzzer", parts.BUZZER, (101, 49), "buzzer_top", "buzzer_bottom")
    add("buzzer_catch", parts.SMALL_DIODE, (88, 49, "up"), "buzzer_bottom", "buzzer_top", beside="buzzer")
    add("buzzer_switch", parts.SMALL_FET, (87, 56), "buzzer", "buzzer_bottom", GND)
    add("buzzer_off", resistor("10k"), (81, 59, "down"), "buzzer", GND)
