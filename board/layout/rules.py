"""The board's shape, what is fixed on it, and its classes of net. Millimetres, from the top left corner."""

from typing import NamedTuple

from board.design.model import GND, VDD
from board.design.stage import HIGH_VOLTAGE

Box = tuple[float, float, float, float]  # left, top, right, bottom
Spot = tuple[float, float, int]  # x, y, and degrees anticlockwise

WIDTH_MM, LENGTH_MM, THICKNESS_MM = 46.0, 72.0, 1.6
NOTCH: Box = (0, 21.7, 4, 28.7)  # the cell's wires come up through it
OUTLINE = [
    *((0, 0), (WIDTH_MM, 0), (WIDTH_MM, LENGTH_MM), (0, LENGTH_MM)),
    *((0, NOTCH[3]), (NOTCH[2], NOTCH[3]), (NOTCH[2], NOTCH[1]), (0, NOTCH[1])),
]
EDGE_MM = 0.3
VIA_MM, VIA_DRILL_MM = 0.5, 0.3
SCREW_HEAD_MM = 4.4
HIGH_FROM_MM = 30.0  # no high voltage lies nearer to the controller
ANTENNA_MM = 6.0  # it overhangs the board, so that its keep-out has no copper
USB_X_MM, LEADS_X_MM = 15.0, 31.0  # side by side, so that one shutter serves both

FIXED: dict[str, Spot] = {
    "module": (WIDTH_MM / 2, 6.8, 0),
    "usb": (USB_X_MM, LENGTH_MM - 3.7, 0),
    "leads": (LEADS_X_MM + 1.5, LENGTH_MM - 8.9, 180),
    "cell": (9.3, 25.2, 270),
    "power": (WIDTH_MM - 2.3, 12.0, 90),
    "button": (WIDTH_MM / 2, 27.0, 0),
    "lamp": (WIDTH_MM / 2, 22.5, 0),
    # The sensor is kept from the buzzer's shaking and the screws' strain.
    "buzzer": (6.5, 13.0, 0),
    "imu": (30.0, 24.0, 0),
    # The regulator's switching loops are kept tight, and away from the antenna.
    "regulator": (42.0, 24.0, 0),
    "regulator_coil": (38.0, 24.0, 90),
    "regulator_out": (41.6, 20.8, 0),
    "regulator_in": (41.6, 27.2, 0),
    "screw_1": (2.7, 2.7, 0),
    "screw_2": (WIDTH_MM - 2.7, 2.7, 0),
    "screw_3": (2.7, LENGTH_MM - 2.7, 0),
    "screw_4": (WIDTH_MM - 2.7, LENGTH_MM - 2.7, 0),
}


class NetClass(NamedTuple):
    name: str
    width_mm: float
    clearance_mm: float


SIGNAL = NetClass("Default", 0.15, 0.125)
PLANE = NetClass("Plane", 0.25, 0.125)  # each pad has a via to an inner layer
POWER = NetClass("Power", 0.35, 0.125)
HIGH = NetClass("HighVoltage", 0.3, 0.5)
CLASSES = (SIGNAL, PLANE, POWER, HIGH)
_POWER_NETS = ("vbus", "cell", "fused", "coil_in", "coil_out")
SWITCHING_NETS = ("coil_in", "coil_out", "switched", "pump", "half")  # to be kept short above all


def class_of(net: str) -> NetClass:
    return (
        PLANE
        if net in (GND, VDD)
        else HIGH
        if net in HIGH_VOLTAGE
        else POWER
        if net in _POWER_NETS
        else SIGNAL
    )
