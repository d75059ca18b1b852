"""The evidence that the leg has stood on the ground, which every step follows."""

from fes.compat import const
from fes.gait.motion import AT_REST, FREE, PLANTED, QUIET
from fes.gait.units import CM_S, DEG, DPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fes.gait.motion import Motion

FORWARD = 8 * DPS
WOBBLE = 6 * DEG  # a forward turn up to this is part of a stance

# Unrest is in (deg/s) squared. Its shares, of 256, are of its recent peak.
_CALM_SHARE = const(45)
_PLANTED_SHARE = const(24)
_FADE = const(7)  # of 1024, in each look
_QUIET = const(10 * 10)
_MOST_UNREST = const(2000000)
_BACKWARD = -35 * CM_S
_UPRIGHT = -14 * DEG
# In looks, which are 20 ms apart.
_LASTING_LOOKS = const(20)
_RECENT_LOOKS = const(90)
_REST_LOOKS = const(65)
_STROKE_LOOKS = const(38)  # of standing upright, to work off one turn of a pedal


class Stance:
    """A walking leg is `calm` once in each stride, against its own recent unrest. A pedalling one never is.

    `stood` holds from then until the leg swings or travels backward. `upright` is the tilt at its last calm,
    `looks` the time since it was calm, and `swept` the angle of a forward turn that was not served.
    `pedalled` counts such turns with no calm between. After two, calm may be coasting and proves nothing.
    `held` is the tilt of the last long rest, and is recent for `held_looks` more.
    """

    def __init__(self, motion: "Motion") -> None:
        self.calm = self.stood = False
        self.support = FREE
        self.upright = self.swept = self.pedalled = self.looks = self.held = self.held_looks = 0
        self.watch = self._watch(motion)
        next(self.watch)

    def _watch(self, motion: "Motion") -> "Generator[None, bool, None]":
        """On every other tick, is sent whether the foot is being lifted."""
        x = y = z = slow_x = slow_y = slow_z = heave = unrest = peak = resting = lasted = least = held = (
            recent
        ) = 0
        turn, up = motion.turn, motion.up
        rested = counted = False
        while True:
            lift = yield
            # The rate about the level axes, its change, and the heave: a leg in the air has one or another.
            dx, dy, dz = turn
            x += (dx - x) >> 2
            y += (dy - y) >> 2
            z += (dz - z) >> 2
            dx, dy, dz = up
            yaw = (x * dx + y * dy + z * dz) >> 13
            dx = x - slow_x
            dy = y - slow_y
            dz = z - slow_z
            slow_x += dx >> 2
            slow_y += dy >> 2
            slow_z += dz >> 2
            heave += (((motion.weight - 4096) >> 3) - heave) >> 1
            now = (x * x + y * y + z * z - yaw * yaw) >> 3
            now += 3 * ((dx * dx + dy * dy + dz * dz) >> 2) + heave * heave // 9
            unrest += ((now if now < _MOST_UNREST else _MOST_UNREST) - unrest) * 9 >> 4
            peak = unrest if unrest > peak else peak - (peak * _FADE >> 10)

            if unrest < _QUIET:
                held += motion.tilt - held >> 4
                resting += resting < _REST_LOOKS
            else:
                resting = 0
            if resting == _REST_LOOKS:
                self.held = held
                self.held_looks = recent = _RECENT_LOOKS
            elif recent:
                self.held_looks = recent = recent - 1
            self.calm = calm = resting > 0 or unrest << 8 < peak * _CALM_SHARE
            lasted = lasted + (lasted < _LASTING_LOOKS) if calm else 0
            # A stiff leg rolls too briskly to be very calm, but does so for long.
            planted = unrest << 8 < peak * _PLANTED_SHARE or lasted == _LASTING_LOOKS
            # A small step after large ones is calm by comparison, but not beside its own stance.
            least = unrest if unrest < least or not calm else least + (least >> 5) + 1
            planted = resting > 0 or (planted and unrest < 2 * least + _QUIET)
            self.support = (
                AT_REST if resting == _REST_LOOKS else QUIET if resting else PLANTED if planted else FREE
            )

            if lift:
                self.stood = rested = False
                self.pedalled = self.swept = 0
                continue
            if motion.rate <= FORWARD:
                self.swept = 0
            elif self.swept <= WOBBLE:
                self.swept += 2 * motion.rate
            if calm:
                rested = rested or planted
                self._stand(motion.tilt)
            elif self.swept <= WOBBLE:
                counted = False
                self.stood = self.stood and motion.speed > _BACKWARD
                self.looks += self.looks < _REST_LOOKS
            elif not counted:
                # A walker's turns count down, or missed steps would keep the next from being served.
                strokes = self.pedalled + (-_STROKE_LOOKS if rested else _STROKE_LOOKS)
                self.pedalled = max(0, min(strokes, 3 * _STROKE_LOOKS))
                self.stood = rested = False
                counted = True

    def _stand(self, tilt: int) -> None:
        self.looks = 0
        if self.pedalled and self.support and tilt > _UPRIGHT:
            self.pedalled -= 1
        if self.pedalled <= _STROKE_LOOKS:
            self.upright = tilt
            self.stood = True
