"""The radio protocol's layout. docs/architecture.md gives the bytes.

The shank's beacon carries a nonce and its clock. The foot echoes both in each frame, so the shank can tell
a frame's age, and a frame from before either unit's last boot is never taken. Version 2 extends version 1,
and each end still speaks that to an older partner.
"""

from fes.compat import const

BEACON = const(0xB1)  # in both versions, so that an older foot unit answers
BEACON_BYTES = const(8)
NONCE_MASK = const(0x3FFFFF)  # with the kind's byte it is still a small integer
# Above the nonce in a beacon's fourth byte, where version 1 neither writes nor reads.
SPEAKS_2 = const(0x40)
HEARS_YOU = const(0x80)

# A frame's first byte ends in its version.
FRAME_1 = const(0xF1)
FRAME_2 = const(0xF2)
HEAD_BYTES = const(14)
RECENT = const(8)  # pitches, in version 2 only, each at its sequence number modulo this
RAW_BYTES = const(12)
# Any bit of a beacon's last byte asks for raw samples. This one asks for the foot's right and forward axes
# before each, in as many bytes again. An older foot unit sends the sample alone.
WANTS_AXES = const(2)

MAX_EARLY_TICKS = const(3)  # the two clocks drift apart between beacons
REVIVE_TICKS = const(1000)  # of silence before the radio is restarted,
REVIVE_AGAIN_TICKS = const(6000)  # and between restarts
