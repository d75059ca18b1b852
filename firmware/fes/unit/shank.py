"""The shank unit: wires sensors, controller and gate together, and moves between its states."""

from fes import safety
from fes.compat import const
from fes.control.controller import Controller
from fes.control.network import Network
from fes.errors import Damaged, Refused
from fes.gait.calibration import Calibrator
from fes.gait.events import MID_SWING
from fes.panel import gestures, signals
from fes.settings import Settings
from fes.store.usage import Usage
from fes.unit import faults
from fes.unit.base import Unit
from fes.unit.seated import Seated

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.imu import Imu
    from fes.drivers.panel import Panel
    from fes.link.ends import RadioFoot
    from fes.store.memory import Memory
    from fes.unit.foot_sensor import FootSensor

_MIN_WIDTH_US = const(20)
_TEST_TICKS = const(150)
_CALIBRATION_TICKS = const(6200)  # the foot gives up first
_FINISH_STEP_TICKS = const(100)


class Shank(Unit):
    role = "shank"

    def __init__(
        self,
        panel: "Panel",
        memory: "Memory",
        imu: "Imu",
        foot: "FootSensor | RadioFoot | None",
        gate: safety.Gate,
        weights: bytes,
    ) -> None:
        super().__init__(panel, memory, imu)
        self.foot = foot
        self._gate = gate
        self.usage = Usage(memory)
        self.message = ""  # the last refusal of a gesture, or the outcome of a calibration
        self.want_raw = self.unsaved = self._unlogged = self._stood = False
        self.fault = self.foot_lost_ticks = self._turned_ticks = self._left_ticks = self._session_fault = 0
        self._seated: "Seated | None" = None
        self._calibrator: "Calibrator | None" = None
        self.controller: "Controller | None" = None
        self.network: "Network | None" = None
        try:
            self.network = Network(weights)
            self.allocates = self.network.allocates
        except Damaged as error:
            memory.damage["weights"] = str(error)
        # Calibrated with no foot sensor about, so its absence is no news.
        self.alone = bool(memory.calibration().get("alone", not memory.mounting("shank")))
        self._mounting = memory.mounting("shank")
        self._new_controller()

    def tick(self, elapsed_ticks: int) -> None:
        self._tend(elapsed_ticks)
        self.pulse_us = self.event = width_us = foot_flags = 0
        self._imu.read()
        foot = self.foot
        if foot:
            foot.poll(self.ticks)
            self.pitch_cdeg = foot.pitch_cdeg
            # A stall counts as a gap, so that nothing is learned from its stride.
            if elapsed_ticks == 1:
                foot_flags = foot.flags
        controller = self.controller
        if not self._imu.ok:
            if self.armed:
                self.fail(faults.SHANK_IMU)
            return
        if controller:
            width_us = controller.tick(self.sample, self.pitch_cdeg, foot_flags)
            self.event = controller.event
            self.emg = controller.emg
        if not self.armed:
            if self._calibrator:
                self._calibrator.add(self.sample)
        elif self.battery_flat:
            self.fail(faults.BATTERY_FLAT)
        elif self._seated:
            width_us = self._seated.advance(elapsed_ticks)
            # Timed bursts would trip a wearer who has got up and walks.
            if width_us < 0 or self.event == MID_SWING:
                self.stop()
            else:
                width_us = self._gate.tick(width_us, 0, 0)
                self._account(width_us)
        elif controller:
            self._walk(controller, width_us)

    def _walk(self, controller: Controller, width_us: int) -> None:
        if controller.moved:
            self._turned_ticks += 1
            if not width_us or self._turned_ticks > _FINISH_STEP_TICKS:
                self.fail(faults.STRAP_TURNED)
                return
        width_us = self._gate.tick(width_us, controller.rate_dps16, self.event)
        if width_us:
            controller.delivered(width_us)
        if width_us or self._gate.fault:
            self._account(width_us)
        if self.event == MID_SWING:
            self.usage.steps += 1

    def _account(self, width_us: int) -> None:
        """For what the gate has just done."""
        gate = self._gate
        if width_us:
            self.pulse_us = width_us
            self.usage.count_pulse(width_us * gate.current_ma)
        elif gate.fault:
            self.fail(gate.fault)

    def slack(self) -> None:
        """The work that may take long: beacons, finishing a calibration, writing flash."""
        foot = self.foot
        if foot:
            foot.want_raw = self.want_raw
            foot.slack(self.ticks)
        if not self.armed:
            if self._unlogged:
                self.flush()
            if self._calibrator:
                self._follow_calibration(self._calibrator)

    def start(self) -> None:
        if self.state == "walking":
            return
        self._check_ready()
        if self.controller and self.controller.moved:
            self._new_controller()  # it was handled while paused, which proves nothing
        controller = self._calibrated()
        self._arm("walking", self.settings, safety.CONTINUOUS if controller.continuous else safety.WALK)
        self._turned_ticks = self.foot_lost_ticks = 0
        controller.start()

    def test_burst(self, width_us: "int | None" = None, current_ma: "int | None" = None) -> None:
        """With `current_ma` it is the clinician's pre-test: a trial fitting for this burst alone."""
        settings = self.settings
        if current_ma is not None:
            trial = {"current_ma": current_ma, "tolerance_us": width_us, "threshold_us": width_us}
            settings = Settings()
            settings.threshold_us = _MIN_WIDTH_US
            settings.frequency_hz = self.settings.frequency_hz
            for name in ("current_ma", "tolerance_us", "threshold_us"):
                settings.change(name, str(trial[name]))
        if width_us is None:
            width_us = (settings.threshold_us + settings.ceiling_us()) // 2
        if not _MIN_WIDTH_US <= width_us <= settings.tolerance_us:
            raise Refused("the width must be %d..%d us" % (_MIN_WIDTH_US, settings.tolerance_us))
        envelope = Seated(min(width_us, self.settings.threshold_us), width_us, _TEST_TICKS, 0, _TEST_TICKS)
        self._start_seated("testing", settings, envelope)

    def exercise(self) -> None:
        settings = self.settings
        if not settings.exercise_min:
            raise Refused("exercise is turned off; a clinician sets exercise_min")
        self._calibrated()  # or it could not tell that the wearer has walked off
        on_ticks, off_ticks = settings.exercise_on_s * 100, settings.exercise_off_s * 100
        self._start_seated(
            "exercising",
            settings,
            Seated(
                settings.threshold_us,
                settings.ceiling_us(),
                on_ticks,
                off_ticks,
                settings.exercise_min * 6000,
            ),
        )

    def calibrate(self) -> None:
        self._check_ready()
        self.controller = None  # calibration needs its memory; what it learned is in flash by now
        self._calibrator = Calibrator(False)
        self._left_ticks = _CALIBRATION_TICKS
        self._stood = False
        if self.foot:
            self.foot.calibrate(True)
        self.state = "calibrating"
        self.message = "stand still"

    def stop(self) -> None:
        """Always succeeds. It also ends a calibration and silences an alarm."""
        self._gate.disarm()
        if self.armed:
            self.button.swallow()  # whoever stopped it, a press on its way was meant as a stop too
            self._unlogged = True
            self.signals.sound = signals.STOPPED
            if self.controller:
                self.controller.pause()
        self.armed = self.memory.store.locked = False
        if self._calibrator:
            self.message = "calibration stopped"
            self._calibrator = None
            if self.foot:
                self.foot.calibrate(False)
            self._new_controller()
        self._seated = None
        self.state = "paused"

    def fail(self, fault: int) -> None:
        self.stop()
        if not self._unlogged:  # it ends no spell, so it gets a row of its own
            self.usage.begin("paused", self.ticks)
        self.fault = self._session_fault = fault
        self._unlogged = True
        self.state = "fault"

    def flush(self) -> None:
        """Write the log and the learning of the spell that has ended."""
        if not self._unlogged:
            return
        self._unlogged = False
        fault, controller = self._session_fault, self.controller
        self._session_fault = 0
        try:
            if fault == faults.STRAP_TURNED:
                self.controller = self._mounting = None
                self.memory.amend_calibration({"shank": None})
            self.usage.end(self.ticks, fault)
            if controller:
                self.memory.save("learning", controller.learned())
        except Refused as error:
            self.message = str(error)

    def change(self, name: str, text: str, clinician: bool) -> None:
        self.settings.change(name, text, clinician, not self.armed)
        self.unsaved = True
        if self.armed:
            self._gate.lower(self.settings)
            if not self._gate.armed:
                self.stop()
            elif self.state == "exercising" and self._seated:
                self._seated.high_us = self.settings.ceiling_us()
        if self.controller:
            self.controller.configure()

    def save(self) -> None:
        self.memory.save("settings", self.settings.to_dict())
        self.unsaved = False

    def defaults(self) -> None:
        self._replace_settings(Settings())
        self.unsaved = True

    def revert(self) -> None:
        """Back to the saved settings."""
        self._replace_settings(self.memory.settings())
        self.unsaved = False

    def status(self) -> "list[tuple[str, object]]":
        return super().status() + gestures.status(self)

    def selftest(self) -> "list[tuple[str, bool, str]]":
        network = self.network
        return super().selftest() + [("network", bool(network), network.kernel if network else "damaged")]

    def _new_controller(self) -> None:
        network, mounting = self.network, self._mounting
        self.controller = None
        if network and mounting:

            def build(learned: "dict | None") -> Controller:
                return Controller(self.settings, network, mounting, learned)

            self.controller = self.memory.load("learning", build) or build(None)

    def _replace_settings(self, settings: Settings) -> None:
        if self.armed or self._calibrator:
            raise Refused("this needs a paused unit; 'stop' first")
        self.flush()
        self.settings = settings
        self._new_controller()

    def _calibrated(self) -> Controller:
        if not self.controller:
            raise Refused("not calibrated; 'calibrate' or hold the button 2 s, stand still, then walk")
        return self.controller

    def _check_ready(self) -> None:
        if self.armed or self._calibrator:
            raise Refused("busy %s; 'stop' first" % self.state)
        if not self.network:
            raise Refused(self.memory.damage["weights"])
        if not self._imu.ok:
            raise Refused(faults.REMEDIES[faults.SHANK_IMU])
        self.flush()

    def _start_seated(self, state: str, settings: Settings, envelope: Seated) -> None:
        self._check_ready()
        self._arm(state, settings, safety.SEATED)
        self._seated = envelope

    def _arm(self, state: str, settings: Settings, purpose: int) -> None:
        if self.battery_flat:
            raise Refused(faults.REMEDIES[faults.BATTERY_FLAT])
        if self.panel.button_down():
            raise Refused("the button is held down, so it could not stop the unit")
        self._gate.arm(settings, purpose)
        self.armed = self.memory.store.locked = True
        self.usage.begin(state, self.ticks)
        self.signals.sound = signals.STARTED
        self.state = state
        self.fault = 0
        self.message = ""

    def _follow_calibration(self, calibrator: Calibrator) -> None:
        if calibrator.stood and not self._stood:
            self._stood = True
            self.signals.sound = signals.TICK
            self.message = "now walk"
        self._left_ticks -= 1
        foot = self.foot
        if self._left_ticks > 0 and (not calibrator.ready or (foot and foot.calibrating())):
            return
        self.stop()
        try:
            self._mounting = mounting = calibrator.result()
            self._new_controller()
            self.fault = 0
            self.alone = not (foot and foot.present)
            self.memory.amend_calibration({"shank": mounting.to_dict(), "alone": self.alone})
            self.message = "calibrated"
            self.signals.sound = signals.DONE
        except Refused as error:
            gestures.decline(self, error)

    def _sleep(self) -> None:
        # Waking is a boot, which must not bring back a current or tolerance that had been lowered.
        try:
            if self.unsaved:
                self.save()
        except Refused:
            self.idle_ticks = 0
        else:
            self.panel.sleep()

    def _gesture(self, gesture: int) -> None:
        gestures.obey(self, gesture)

    def _light(self) -> int:
        return gestures.light(self)
