"""How a sensor sits on the leg, and how that leg usually swings."""

from fes.compat import paged
from fes.errors import Damaged

_PARTS = ("right", "forward", "up", "bias", "swing")


class Mounting:
    """Five lists of three integers, and an angle.

    `right`, `forward` and `up` are the segment's directions in the sensor's axes, 4096 long: a foot's as it
    stands, a shank's at the mean of a stride. Forward swing and toe-up turn positively about `right`.
    `bias` is the gyro's, in 1/16 deg/s. `swing` is the usual swing's sweep in 1/100 deg, its ticks, and
    the ticks of its stride. `standing_cdeg` is a shank's tilt from `up` as the wearer stood, if they did.
    """

    def __init__(
        self,
        right: list,
        forward: list,
        up: list,
        bias: list,
        swing: list,
        standing_cdeg: "int | None" = None,
    ) -> None:
        self.right = right
        self.forward = forward
        self.up = up
        self.bias = bias
        self.swing = swing
        self.standing_cdeg = standing_cdeg

    @paged
    def to_dict(self) -> dict:
        stored = {name: getattr(self, name) for name in _PARTS}
        if self.standing_cdeg is not None:
            stored["standing_cdeg"] = self.standing_cdeg
        return stored

    @staticmethod
    @paged
    def from_dict(stored: dict) -> "Mounting":
        try:
            parts: list = []
            for name in _PARTS:
                x, y, z = map(int, stored[name])
                if len(parts) < 3 and not 4000 * 4000 < x * x + y * y + z * z < 4200 * 4200:
                    raise ValueError
                parts.append([x, y, z])
            if "standing_cdeg" in stored:
                parts.append(int(stored["standing_cdeg"]))
            return Mounting(*parts)
        except (KeyError, TypeError, ValueError):
            raise Damaged("the calibration is damaged; calibrate again")
