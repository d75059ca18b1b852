"""The foot, turning about the ankle under muscle, tissue, reflex, gravity and the floor."""

from __future__ import annotations

import cmath
import math

from toeup.sim.body import TICK_S
from toeup.sim.patient import Patient
from toeup.sim.pose import FREE, LANDING, TOE_M, Pose

GRAVITY_M_S2 = 9.81
_RAD = math.pi / 180

_MASS_MOMENT_KG_M = 1.03 * cmath.rect(0.1145, -25 * _RAD)
_INERTIA_NM_S2_DEG = 0.0197 * _RAD
_VISCOSITY_NM_S_DEG = 0.82 * _RAD
_SLACK_DEG = -20  # the tissues pull neither way here
_STIFFENING_DEG = 18
_STIFFENING_AT_10_DEG = math.cosh((10 - _SLACK_DEG) / _STIFFENING_DEG)
_REFLEX_THRESHOLD_DPS = 30
_REFLEX_GAINED = 1 - math.exp(-TICK_S / 0.08)
_ROLL_GAINED = 1 - math.exp(-TICK_S / 0.06)
_FLOOR_N_M = 6000  # a shoe's toe gives way
_STRIKE_NM, _LOADING_NM_S = 5, 50  # body weight on the heel: at once, and how fast it builds up
_FLAT_DEG = 0.1
_SETTLING_DEG = 1.5  # the most in one tick


def passive(patient: Patient, ankle_deg: float) -> tuple[float, float]:
    """The tissues' torque against dorsiflexion in N m, and its slope in N m/deg."""
    stretch = (ankle_deg - _SLACK_DEG) / _STIFFENING_DEG
    slack_nm_deg = patient.stiffness_nm_deg / _STIFFENING_AT_10_DEG
    return slack_nm_deg * _STIFFENING_DEG * math.sinh(stretch), slack_nm_deg * math.cosh(stretch)


class Ankle:
    def __init__(self) -> None:
        self.pitch_deg = 0.0
        self.eversion_deg = 0.0  # about the foot's own length
        self.clearance_m = math.inf
        self._rate_dps = 0.0
        self._reflex_nm = 0.0
        self._load_nm = 0.0
        self._velocity_m_s = 0j
        self._last = Pose()

    def step(self, patient: Patient, pose: Pose, muscle_nm: float) -> None:
        last, before_deg = self._last, self.pitch_deg
        shank_dps = (pose.shank_deg - last.shank_deg) / TICK_S
        velocity_m_s = (pose.ankle_m - last.ankle_m) / TICK_S
        stretch_dps = max(0.0, self._rate_dps - shank_dps - _REFLEX_THRESHOLD_DPS)
        self._reflex_nm += (patient.spasticity_nm * stretch_dps / 100 - self._reflex_nm) * _REFLEX_GAINED
        self._load_nm = (
            max(_STRIKE_NM, self._load_nm + _LOADING_NM_S * TICK_S) if pose.support == LANDING else 0.0
        )

        if pose.support == FREE or (pose.support == LANDING and before_deg > pose.foot_deg + _FLAT_DEG):
            felt_m_s2 = (velocity_m_s - self._velocity_m_s) / TICK_S + GRAVITY_M_S2 * 1j
            self._swing(patient, pose, shank_dps, felt_m_s2, muscle_nm - self._reflex_nm - self._load_nm)
            if pose.support == LANDING:
                # The sole cushions the last degrees.
                self.pitch_deg = max(self.pitch_deg, (before_deg + pose.foot_deg) / 2)
        else:
            held_deg = last.foot_deg if last.support == pose.support else pose.foot_deg
            # A foot that arrives at another angle, toe first perhaps, is pressed into place.
            off_deg = before_deg - held_deg
            self.pitch_deg = pose.foot_deg + off_deg - max(-_SETTLING_DEG, min(_SETTLING_DEG, 0.4 * off_deg))

        rolled_deg = patient.eversion_deg_nm * muscle_nm if pose.support == FREE else 0.0
        self.eversion_deg += (rolled_deg - self.eversion_deg) * _ROLL_GAINED
        self._rate_dps = (self.pitch_deg - before_deg) / TICK_S
        self._velocity_m_s, self._last = velocity_m_s, pose

    def _swing(self, patient: Patient, pose: Pose, shank_dps: float, felt_m_s2: complex, nm: float) -> None:
        """One step of implicit Euler, which stays stable against the stiff floor."""
        facing = cmath.rect(1, self.pitch_deg * _RAD)
        tissue_nm, stiffness_nm_deg = passive(patient, self.pitch_deg - pose.shank_deg)
        nm -= tissue_nm + ((_MASS_MOMENT_KG_M * facing).conjugate() * felt_m_s2).imag
        momentum = _INERTIA_NM_S2_DEG * self._rate_dps + (nm + _VISCOSITY_NM_S_DEG * shank_dps) * TICK_S
        resistance = _INERTIA_NM_S2_DEG + (_VISCOSITY_NM_S_DEG + stiffness_nm_deg * TICK_S) * TICK_S

        toe_m = TOE_M * facing
        height_m = pose.ankle_m.imag + toe_m.imag - pose.floor_m
        rise_m_dps = toe_m.real * _RAD * TICK_S
        if height_m + rise_m_dps * momentum / resistance < 0:
            momentum -= _FLOOR_N_M * height_m * toe_m.real * TICK_S
            resistance += _FLOOR_N_M * rise_m_dps * toe_m.real * TICK_S
        self._rate_dps = momentum / resistance
        self.pitch_deg += self._rate_dps * TICK_S
        self.clearance_m = height_m + rise_m_dps * self._rate_dps
