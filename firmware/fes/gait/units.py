"""The units in which the stages of step detection reckon. Each is what a sum of samples gives for free."""

from fes.compat import const

DPS = const(16)  # a rate
DEG = const(1600)  # an angle: rates summed over ticks
CM_S = const(209)  # a speed: accelerations summed over pairs of ticks
