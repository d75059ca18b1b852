"""The shank unit: runs sensors, controller and gate on each tick, by the tables of states and faults."""

from fes import safety
from fes.compat import const, paged
from fes.control.controller import Controller
from fes.control.network import Network
from fes.errors import Damaged, Refused
from fes.gait.events import HEEL_STRIKE, MID_SWING
from fes.link.frames import WANTS_AXES
from fes.panel import signals
from fes.panel.button import PRESS
from fes.panel.gestures import Gestures
from fes.store.keeper import ADJUSTMENT, LEARNING, LOG, Keeper
from fes.store.prescription import Prescription
from fes.store.usage import Usage
from fes.unit import dozing, faults, placement, report, seated, seated_plans
from fes.unit.base import Unit
from fes.unit.calibrating import Calibrating
from fes.unit.headroom import Headroom
from fes.unit.rest import Rest
from fes.unit.states import BUSY, LIGHT, PURPOSE, SHOWS_WARNINGS, STATES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterator

    from fes.drivers.imu import Imu
    from fes.drivers.panel import Panel
    from fes.link.shank_end import RadioFoot
    from fes.store.memory import Memory
    from fes.store.settings import Settings
    from fes.unit.foot_sensor import FootSensor

_STANDING_TICKS = const(150)  # with no step for this long, none is about to begin
_PAIRING_TICKS = const(6000)


class Shank(Unit):
    """Only `_enter` changes `state`, and with it `armed`, `walking` and the state's `_activity`."""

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
        self.prescription = Prescription(memory)
        super().__init__(panel, memory, imu, self.prescription.settings)
        self.foot = foot
        self.gate = gate
        self.usage = Usage(memory, panel)
        self.keeper = Keeper(self.prescription.write_adjustment, self._write_log, self._write_learning)
        self.keeper.owed = LOG if self.usage.unwritten else 0
        self.watch = faults.Watch()
        self.headroom = Headroom(0)
        self._rest = Rest()
        self._gestures = Gestures(self.signals)
        self.fault = ""  # that last stopped it
        self.message = ""  # the last refusal of a gesture, or the course of a calibration
        self.placements: list = []  # kept by `placement`
        self._gauge: "seated.Gauge | None" = None
        self.walking = False
        self._activity: "Any" = None
        self.controller: "Any" = None
        self.network: "Network | None" = None
        try:
            self.network = Network(weights)
        except Damaged as error:
            memory.damage["weights"] = str(error)
        self._mounting = memory.mounting("shank")
        # Calibrated with no foot sensor about, so its absence is no news.
        self._alone = bool(memory.calibration().get("alone", not self._mounting))
        self._new_controller()

    def tick(self, elapsed_ticks: int) -> None:
        self._tend(elapsed_ticks)
        self.pulse_us = 0
        width_us = self._sense(self.controller, self.foot)
        if self.walking:
            self._walk(self.controller, width_us)
        elif self.armed:
            self._sit(self._activity.advance(elapsed_ticks, self.sample))
        elif self._activity and self.imu.ok:
            self._activity.shank.add(self.sample)

    def _sense(self, controller: "Controller | None", foot: "FootSensor | RadioFoot | None") -> int:
        """The width that a walk would need now. The controller follows the leg in every state."""
        width_us = flags = 0
        sensed = self.imu.read()
        if foot:
            foot.poll(self.ticks, controller.rate_dps16 if controller else 0)
            self.pitch_cdeg = foot.pitch_cdeg
            flags = foot.flags
            if foot.late and controller:
                controller.recover(foot.late_cdeg, flags)
        if controller:
            width_us = controller.tick(self.sample, self.pitch_cdeg, flags) if sensed else controller.coast()
            self.event = controller.event
        return width_us

    def _walk(self, controller: Controller, width_us: int) -> None:
        # A stop just after a step leaves the wearer the longest to hear the alarm.
        if self.watch.ending and (controller.rest_ticks == 1 or controller.rest_ticks > _STANDING_TICKS):
            self.watch.look(self)  # it may have passed since the last look
            if self.watch.ending:
                self.fail(self.watch.ending)
                return
        if width_us:
            width_us = min(width_us, self.headroom.widest_us)
        width_us = self.gate.tick(width_us, controller.rate_dps16, controller.event)
        if width_us or self.gate.fault:
            controller.pulses += 1
            self._account(width_us)
        if controller.event:
            self._count_step(controller)

    def _count_step(self, controller: Controller) -> None:
        if controller.event == MID_SWING:
            self.usage.steps += 1
            self.keeper.owed |= LOG | LEARNING
        elif controller.event == HEEL_STRIKE:
            self.usage.count_landing(controller.miss_cdeg())

    def _sit(self, width_us: int) -> None:
        if self._gauge:
            self._gauge.add()
        if self.watch.ending or not self.imu.ok:
            self.fail(self.watch.ending or "shank_imu")
        elif width_us < 0 or (self.controller and not self.controller.rest_ticks):
            self.stop()  # timed bursts would trip a wearer who has got up and walks
        else:
            self._account(self.gate.tick(min(width_us, self.headroom.widest_us), 0, 0))

    def _account(self, width_us: int) -> None:
        """For what the gate has just done."""
        gate = self.gate
        if width_us:
            self.pulse_us = width_us
            self.usage.count_pulse(width_us * gate.current_ma)
            self.headroom.judge(gate.load_mv, self.ticks)
            self.headroom.pulsed(width_us, gate.current_ma)
        elif gate.fault:
            self.fail(gate.fault)

    def slack(self) -> bool:
        foot: "Any" = self.foot
        if foot and foot.has_slack_work:
            foot.slack(self.ticks, self.want_raw)
        elif foot and foot.wireless and dozing.wake_radio(self):
            return True
        # A stall would leave a gap in a recording.
        if self.walking and self.controller.rest_ticks > _STANDING_TICKS // 2 and not self.want_raw:
            return self._use_rest(self.controller)
        if self.armed:
            return False
        if self._activity:
            self._follow_calibration(self._activity)
            return False
        return self.keeper.pay_all() or (foot and foot.wireless and dozing.tend_radio(self))

    def _use_rest(self, controller: Controller) -> bool:
        """At most one stall, which is over before a step that begins with it needs its first pulse."""
        if self._rest.is_overdue(self.ticks):
            self.keeper.owed |= LOG
        due = self._rest.allows(controller.rate_dps16, controller.rest_ticks)
        if due & self.keeper.owed:
            self._disarm()
            self.keeper.pay(due)
            self._arm(self.prescription.prescribed(), self.settings, safety.WALK, True)
            self._rest.written_ticks = self.ticks
        elif not (due & LOG and self.foot and self.foot.wireless and dozing.tend_radio(self)):
            return False
        self._rest.used()
        return True

    # Requests, from the button and the console. Each succeeds, or raises Refused having changed nothing.

    def start(self) -> None:
        if not self.walking:
            self._require_ready()
            self._require_calibrated()
            self._begin("walking", None, None)
            self.walks += 1

    def test_burst(self, width_us: "int | None" = None, current_ma: "int | None" = None) -> None:
        """With `current_ma` it is the clinician's pre-test, which ignores the fitting."""
        self._require_ready()
        self._begin_burst(width_us, current_ma)

    @paged
    def _begin_burst(self, width_us: "int | None", current_ma: "int | None") -> None:
        trial = None
        if current_ma is not None:
            trial = seated_plans.trial_fitting(self.settings, width_us, current_ma)
        envelope = seated_plans.burst(self.settings, width_us, (trial or self.settings).tolerance_us)
        gauge = seated.Gauge(self, envelope.high_us, (trial or self.settings).current_ma)
        self._begin("testing", envelope, trial)
        self._gauge = gauge
        self.want_raw |= WANTS_AXES

    def exercise(self) -> None:
        self._require_ready()
        self._require_calibrated()  # or it could not tell that the wearer has walked off
        self._begin("exercising", seated_plans.exercise(self.settings, self.sample[3:]), None)

    def calibrate(self) -> None:
        self._require_ready()
        self.controller = None  # calibration needs its memory; what it learned is in flash by now
        self.event = 0
        self._enter("calibrating", Calibrating(self.foot))
        self.message = "stand still"

    def pair(self) -> None:
        self.pairing_ticks = _PAIRING_TICKS

    def stop(self) -> None:
        """Always succeeds. It also ends a calibration and silences an alarm."""
        self._end("")

    def fail(self, fault: str) -> None:
        if not self.armed:  # it ends no spell, so it gets a row of its own
            self.usage.begin("paused", self.ticks)
        self._end(fault)

    def change(self, name: str, text: str, clinician: bool) -> None:
        if self.prescription.change(name, text, clinician, not self.armed):
            self.keeper.owed |= ADJUSTMENT
        if self.armed and not self._follow_settings():
            self.stop()
        if self.controller:
            self.controller.configure()

    def turn_down(self) -> None:
        self._step_intensity(-1)

    def turn_up(self) -> None:
        self._step_intensity(1)

    def save(self) -> None:
        """The clinician's: what they have set becomes the prescription."""
        self.prescription.save()
        self.keeper.owed |= ADJUSTMENT
        self.keeper.pay_all()

    def defaults(self) -> None:
        self._replace_settings(self.prescription.defaults)

    def revert(self) -> None:
        self._replace_settings(self.prescription.revert)

    def flush(self) -> None:
        self.keeper.settle()

    def is_swinging(self) -> bool:
        return self.controller is not None and self.controller.may_swing()

    def activation(self) -> int:
        """The network's output, at most 50 ms old. In a step, the law's own pass spares the heap."""
        controller = self.controller
        if not controller:
            return 0
        return (
            controller.network.last
            if controller.law and controller.steps.lift
            else controller.network.level()
        )

    def foot_state(self) -> str:
        foot = self.foot
        if not (foot and self.settings.foot_sensor):
            return "none"
        if foot.present:
            self._alone = False
        if self._alone and not foot.differs:
            return "none"
        condition = foot.condition()
        return (
            "detached"
            if condition == "ok" and self.controller and self.controller.agreement.detached
            else condition
        )

    def _report(self) -> "Iterator[tuple[str, object]]":
        return report.status(self)

    def selftest(self) -> "list[tuple[str, bool, str]]":
        network = self.network
        return super().selftest() + [("network", bool(network), network.kernel if network else "damaged")]

    # Changes of state.

    def _enter(self, state: str, activity: "Any") -> None:
        self.state = state
        self._activity = activity
        self.armed = STATES[state][PURPOSE] is not None
        self.walking = state == "walking"
        if self.controller:
            self.controller.running = self.walking
        self.watch.look(self)

    @paged
    def _begin(self, state: str, activity: "seated.Seated | None", trial: "Settings | None") -> None:
        if self.battery.flat:
            raise Refused(faults.remedy("battery_flat"))
        if self.panel.button_down():
            raise Refused("the button is held down, so it could not stop the unit")
        limits = trial or self.prescription.prescribed()
        if limits.current_ma and not (trial or self.settings.current_ma):
            raise Refused("current_ma is turned down to 0; set it up to %d" % limits.current_ma)
        self._arm(limits, trial or self.settings, STATES[state][PURPOSE], False)
        self.headroom = Headroom(limits.tolerance_us)
        self._enter(state, activity)
        self.usage.begin(state, self.ticks)
        self._rest.used()
        self._rest.written_ticks = self.ticks
        self.signals.sound = signals.STARTED
        self.fault = self.message = ""
        self.idle_ticks = self.pairing_ticks = 0  # pairing would stall the walk

    def _end(self, fault: str) -> None:
        self._disarm()
        if self.armed or fault:
            self.usage.end(self.ticks, fault)
            self.keeper.owed |= LOG | LEARNING if self.walking else LOG
            self.button.swallow()  # whoever stopped it, a press on its way was meant as a stop too
            self.signals.sound = signals.STOPPED
        elif self._activity:
            self._activity.close()
            self.message = "calibration stopped"
            self._new_controller()
        if self._gauge:
            self.message = placement.judge(self, self._gauge)
            self._gauge = None
            self.want_raw &= ~WANTS_AXES
        self.fault = fault or self.fault
        self._enter("fault" if fault else "paused", None)

    def _arm(self, limits: "Settings", settings: "Settings", purpose: int, resuming: bool) -> None:
        if purpose == safety.WALK and self.controller.continuous:
            purpose = safety.CONTINUOUS
        self.gate.arm(limits, purpose, resuming)
        self.memory.store.locked = True
        self.gate.follow(settings)

    def _disarm(self) -> None:
        self.gate.disarm()
        self.memory.store.locked = False

    def _require_ready(self) -> None:
        if STATES[self.state][BUSY]:
            raise Refused("busy %s; 'stop' first" % self.state)
        if not self.network:
            raise Refused(self.memory.damage["weights"])
        if not self.imu.ok:
            raise Refused(faults.remedy("shank_imu"))
        self.keeper.pay_all()

    def _require_calibrated(self) -> None:
        if not self.controller:
            raise Refused("not calibrated; 'calibrate' or hold the button 2 s, stand still, then walk")

    def _follow_settings(self) -> bool:
        self.gate.follow(self.settings)
        if self.state == "exercising":
            self._activity.high_us = self.settings.ceiling_us()
        return self.gate.armed

    def _step_intensity(self, direction: int) -> None:
        wanted_pct = self.prescription.next_intensity_pct(direction)
        self.change("intensity_pct", str(wanted_pct), False)
        self.signals.sound = signals.UP if direction > 0 else signals.DOWN

    def _replace_settings(self, replace: "Any") -> None:
        if STATES[self.state][BUSY]:
            raise Refused("this needs a paused unit; 'stop' first")
        self.keeper.pay_all()
        replace()
        self.settings = self.prescription.settings
        self.controller = None
        self._new_controller()

    @paged
    def _new_controller(self) -> None:
        network, mounting = self.network, self._mounting
        if network and mounting:

            def build(learned: "dict | None") -> Controller:
                return Controller(self.settings, network, mounting, learned)

            self.controller = self.memory.load("learning", build) or build(None)
            self.controller.foot_age_ticks = self.foot.age_ticks if self.foot else 0

    def _follow_calibration(self, calibrating: Calibrating) -> None:
        if calibrating.has_just_stood():
            self.signals.sound = signals.TICK
            self.message = "now walk"
        if calibrating.is_over():
            self._finish_calibration(calibrating)

    @paged
    def _finish_calibration(self, calibrating: Calibrating) -> None:
        calibrating.close()
        self._enter("paused", None)
        try:
            self._mounting = calibrating.shank.result()
            self._alone = not (self.foot and self.foot.present)
            self.memory.amend_calibration({"shank": self._mounting.to_dict(), "alone": self._alone})
            self.fault = ""
            self.message = "calibrated"
            self.signals.sound = signals.DONE
        except Refused as error:
            self._decline(error)
        self._new_controller()

    def _write_log(self) -> None:
        self.usage.write(self.ticks)

    def _write_learning(self) -> None:
        if self.controller:
            self.memory.save("learning", self.controller.learned())

    # What `Unit` calls.

    @paged
    def _sleep(self) -> None:
        # Waking is a boot, which must not bring back a current or tolerance that had been lowered.
        if self.prescription.keep_lowered():
            self.keeper.owed |= ADJUSTMENT
        try:
            self.keeper.settle()
        except Refused:
            if self.keeper.failed & ADJUSTMENT:
                self.idle_ticks = 0
                return
        self.panel.sleep()

    def _gesture(self, gesture: int) -> None:
        if gesture == PRESS and self.state != "paused":
            self.stop()
            self.button.swallow()
        request = self._gestures.read(gesture, self.ticks)
        try:
            if request:
                getattr(self, request)()
        except Refused as error:
            self._decline(error)

    def _decline(self, error: Refused) -> None:
        self.message = str(error)
        self.signals.sound = signals.REFUSED

    def _check(self) -> None:
        self.watch.look(self)
        # ulab allocates, and so does each failed read of a sensor.
        failing = not self.imu.ok or (self.foot is not None and not self.foot.present)
        self.allocates = (
            failing or self.want_raw != 0 or (self.network is not None and self.network.allocates)
        )

    def _light(self) -> int:
        row = STATES[self.state]
        if not row[SHOWS_WARNINGS]:
            return row[LIGHT]
        return signals.PAIRING if self.pairing_ticks and not self.armed else self.watch.light or row[LIGHT]
