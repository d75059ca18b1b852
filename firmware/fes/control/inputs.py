"""All that a mode's law knows of the unit around it. `adaptive` only reads it."""

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.control.network import Network
    from fes.gait.steps import StepDetector
    from fes.store.settings import Settings

NO_PEAK = const(-9000)


class Inputs:
    def __init__(self, settings: "Settings", steps: "StepDetector", network: "Network") -> None:
        self.settings = settings
        self.steps = steps
        self.network = network
        self.event = self.rate_dps16 = 0  # of this tick
        self.at_ankle = False  # the target is the ankle's angle, and not toe pitch
        self.aim_cdeg = 0  # the target, less what the wearer has turned down
        self.upright_cdeg = 0  # the shank's tilt in quiet standing, where the ankle's angle is zero
        self.foot_age_ticks = 0  # by which a pitch is older than the shank's tilt
        self.peak_cdeg = NO_PEAK  # the highest measured pitch since the swing began
        self.pulses = 0  # begun in this swing: a swing short of them teaches nothing
        self.running = False  # the unit is started
