"""The four sheets of the output stage. Their notes, which the schematic prints, give the reasons."""

from board.design import parts
from board.design.model import GND, VDD, Circuit, Kind, Sheet
from board.design.parts import capacitor, resistor

# Nets that can pass 30 V. `make board` checks the list against the simulation.
HIGH_VOLTAGE = {
    *("switched", "half", "pump", "rail", "feedback_mid", "rail_mid", "tail", "metered", "dummy_mid"),
    "bleed_mid",
    *(f"{net}_{side}" for side in "ab" for net in ("base", "top", "leg", "out", "lead", "probe")),
}


def _supply(sheet: Sheet, name: str, kind: Kind, x: float, y: float = 69) -> None:
    sheet.add(name, kind, (x, y), VDD, GND, unit=len(kind.units))
    sheet.add(f"{name}_bypass", capacitor("100n"), (x + 8, y, "down"), VDD, GND, beside=name)


def add_interlock(circuit: Circuit) -> None:
    sheet = circuit.sheet("Interlock", simulated=True)
    add = sheet.add
    sheet.note((6, 7), "Lapsing enable. Only a rising edge tops it up, so neither steady level holds it.")
    add("kick_limit", resistor("330"), (16, 12, "right"), "keepalive", "kick_in")
    add("kick", capacitor("1u"), (21, 12, "right"), "kick_in", "kick")
    add("kick_drop", resistor("4.7k"), (24, 16, "down"), "kick", GND)
    add("kick_clamp", parts.SCHOTTKY, (29, 16, "up"), GND, "kick")
    add("kick_pass", parts.SMALL_DIODE, (34, 12, "right"), "kick", "kept")
    add("alive_store", capacitor("47n"), (38, 16, "down"), "kept", GND)
    add("alive_drain", resistor("1.8M"), (43, 16, "down"), "kept", GND)
    add("inverters", parts.INVERTERS, (50, 12), "kept", "lapsed", unit=1)
    add("inverters", parts.INVERTERS, (59, 12), "lapsed", "alive", unit=2)
    add("gates", parts.ANDS, (77, 13), "alive", "boost", "sound", "allow", unit=1)
    add("gates", parts.ANDS, (99, 14), "allow", "allow", "bridge", "go", unit=2)

    sheet.note((6, 24), "Steering. Each falling edge swaps the diagonal; clear returns it to the first.")
    add("inverters", parts.INVERTERS, (18, 34), "bridge", "not_bridge", unit=3)
    add("inverters", parts.INVERTERS, (18, 41), "clear", "not_clear", unit=4)
    add("flip_flops", parts.FLIP_FLOPS, (32, 34), "first", "not_bridge", VDD, "not_clear", "second", "first")
    add("steering", parts.ANDS, (54, 39), "first", "go", "go", "on_a", unit=1)
    add("steering", parts.ANDS, (54, 31), "second", "go", "recent", "on_b", unit=2)

    sheet.note(
        (6, 46),
        "Recent is high for 2 ms after a forward phase. A reverse phase needs it, and a second forward one"
        " trips the latch.",
    )
    add("recent_pass", parts.SMALL_DIODE, (15, 51, "right"), "on_a", "recent_in")
    add("recent_delay", resistor("1k"), (22, 51, "right"), "recent_in", "remembered")
    add("recent_store", capacitor("2.2n"), (26, 55, "down"), "remembered", GND)
    add("recent_drain", resistor("1M"), (31, 55, "down"), "remembered", GND)
    add("inverters", parts.INVERTERS, (38, 51), "remembered", "forgotten", unit=5)
    add("inverters", parts.INVERTERS, (47, 51), "forgotten", "recent", unit=6)
    sheet.note((84, 52), "The latch. Once tripped, it holds\nuntil boost goes low.")
    add("flip_flops", parts.FLIP_FLOPS, (72, 56), "recent", "on_a", "safe", "boost", "", "sound", unit=2)

    sheet.note((74, 24), "The controller's pins float while it boots.")
    for index, pin in enumerate(("bridge", "clear", "boost", "boost_clock", "connect")):
        add(f"{pin}_off", resistor("10k"), (82, 28 + 3.5 * index, "right"), pin, GND)
    kinds = {"inverters": parts.INVERTERS, "gates": parts.ANDS, "steering": parts.ANDS}
    for index, (name, kind) in enumerate((kinds | {"flip_flops": parts.FLIP_FLOPS}).items()):
        _supply(sheet, name, kind, 9 + 15 * index)


def add_boost(circuit: Circuit) -> None:
    sheet = circuit.sheet("Boost", simulated=True)
    add = sheet.add
    sheet.note((6, 8), "A boost in discontinuous mode makes 47 V, and a charge pump doubles it.")
    add("fuse", parts.FUSE, (14, 20, "right"), "cell", "fused")
    add("boost_in", capacitor("10u"), (18, 24, "down"), "fused", GND, beside="coil")
    add("coil", parts.BOOST_COIL, (25, 20, "right"), "fused", "switched", beside="chopper")
    add("chopper", parts.BOOST_FET, (31, 30), "chop", "switched", GND)
    add("rectify", parts.RECTIFIER, (41, 20, "right"), "switched", "half", beside="chopper")
    add("half_store", capacitor("100n 250V"), (46, 24, "down"), "half", GND, beside="rectify")
    add("pump", capacitor("100n 250V"), (44, 14, "right"), "switched", "pump", beside="chopper")
    add("pump_fill", parts.RECTIFIER, (52, 20, "right"), "half", "pump", beside="pump")
    add("pump_empty", parts.RECTIFIER, (62, 20, "right"), "pump", "rail", beside="pump")
    add("reservoir_1", capacitor("2.2u 250V"), (68, 24, "down"), "rail", GND, beside="pump_empty")
    add("reservoir_2", capacitor("2.2u 250V"), (76, 24, "down"), "rail", GND)
    add("clamp", parts.RAIL_CLAMP, (85, 24, "up"), GND, "rail")

    sheet.note(
        (6, 49), "The controller's clock passes while the stage\nis allowed and the rail is below 94 V."
    )
    add("gates", parts.ANDS, (20, 42), "boost_clock", "allow", "below", "chop", unit=3)
    add("chop_off", resistor("100k"), (28, 45, "down"), "chop", GND, beside="chopper")
    add("below_pull", resistor("10k"), (38, 51, "down"), VDD, "below")
    add("comparators", parts.COMPARATORS, (46, 55, "mirror"), "middle", "feedback", "below", unit=1)
    add("middle_top", resistor("10k", precise=True), (55, 44, "down"), VDD, "middle")
    add("middle_bottom", resistor("10k", precise=True), (55, 50, "down"), "middle", GND)
    add("feedback_1", resistor("1.5M", "0805"), (72, 43, "down"), "rail", "feedback_mid")
    add("feedback_2", resistor("1.5M", "0805"), (72, 50, "down"), "feedback_mid", "feedback")
    add("feedback_bottom", resistor("53.6k"), (72, 59, "down"), "feedback", GND, beside="comparators")
    add("feedback_filter", capacitor("100p"), (65, 59, "down"), "feedback", GND, beside="comparators")

    sheet.note((82, 34), "Rail monitor, apart from the feedback")
    add("rail_1", resistor("1.5M", "0805"), (90, 43, "down"), "rail", "rail_mid")
    add("rail_2", resistor("1.5M", "0805"), (90, 50, "down"), "rail_mid", "sense_rail")
    add("rail_bottom", resistor("73.2k"), (90, 59, "down"), "sense_rail", GND)
    add("rail_filter", capacitor("47n"), (97, 59, "down"), "sense_rail", GND, beside="module")
    _supply(sheet, "comparators", parts.COMPARATORS, 12)


def _add_half_bridge(sheet: Sheet, side: str, other: str, x: float) -> None:
    base, top, leg = f"base_{side}", f"top_{side}", f"leg_{side}"
    add = sheet.add
    add(f"shift_guard_{side}", resistor("10k"), (x - 12, 20, "right"), f"on_{side}", f"shift_{side}")
    add(f"shift_{side}", parts.HIGH_NPN, (x - 7, 20), f"shift_{side}", base, f"shift_set_{side}")
    add(f"shift_set_{side}", resistor("680"), (x - 6, 25, "down"), f"shift_set_{side}", GND)
    add(f"high_off_{side}", resistor("2.2k", "0805"), (x - 6, 13, "down"), "rail", base)
    add(f"high_{side}", parts.HIGH_PNP, (x, 16, "flip"), base, top, "rail")
    add(f"one_way_{side}", parts.BLOCKING_DIODE, (x + 1, 25, "down"), top, leg)
    add(f"low_guard_{side}", resistor("4.7k"), (x - 8, 38, "right"), f"on_{other}", f"low_{side}")
    add(f"low_{side}", parts.HIGH_FET, (x, 38), f"low_{side}", leg, "tail")


def add_bridge(circuit: Circuit) -> None:
    sheet = circuit.sheet("Bridge", simulated=True)
    add = sheet.add
    sheet.note((6, 7), "H-bridge. The diodes stop charged skin from emptying past the sink.")
    _add_half_bridge(sheet, "a", "b", 24)
    _add_half_bridge(sheet, "b", "a", 52)

    sheet.note(
        (66, 7), "Each lead has a capacitor against DC and a relay.\nThe self-test uses the dummy load."
    )
    add("block_a", capacitor("2.2u 250V"), (72, 14, "right"), "leg_a", "out_a")
    add("meter_shunt", resistor("1", "0805"), (61, 30, "right"), "leg_b", "metered", beside="meter")
    add("block_b", capacitor("2.2u 250V"), (72, 30, "right"), "metered", "out_b")
    add("relay_a", parts.RELAY, (88, 19), "lit_a", GND, "out_a", "lead_a")
    add("relay_b", parts.RELAY, (88, 35), "lit_b", GND, "out_b", "lead_b")
    add("lit_a", resistor("750"), (80, 18, "right"), "leads_on", "lit_a")
    add("lit_b", resistor("750"), (80, 34, "right"), "connect", "lit_b")
    add("lead_clamp", parts.LEAD_CLAMP, (97, 25, "down"), "lead_a", "lead_b", beside="leads")
    add("leads", parts.LEAD_SOCKET, (109, 25), "lead_a", "lead_b")
    add("steering", parts.ANDS, (73, 43), "connect", "allow", "sound", "leads_on", unit=3)
    add("lit_dummy", resistor("750"), (80, 53, "right"), "dummy", "lit_dummy")
    add("relay_dummy", parts.RELAY, (88, 54), "lit_dummy", GND, "out_a", "dummy_mid")
    add("dummy", resistor("1k", "1206"), (97, 55, "right"), "dummy_mid", "out_b")

    sheet.note(
        (6, 45),
        "One sink regulates both phases. Its reference is cut off between them by the controller's own pin,\n"
        "so no fault of the logic makes current flow for longer.",
    )
    add("set_top", resistor("7.5k", precise=True), (15, 56, "right"), "current_set", "set")
    add("set_bottom", resistor("1.87k", precise=True), (17, 60, "down"), "set", GND)
    add("set_filter", capacitor("2.2u"), (24, 61, "down"), "set", GND)
    add("switches", parts.SWITCHES, (27, 56), "set", "picked", "bridge", unit=1)
    add("soft", resistor("10k"), (33, 56, "right"), "picked", "wanted")
    add("soft_off", parts.SMALL_FET, (34, 62), "not_bridge", "wanted", GND)
    add("soft_store", capacitor("100p"), (40, 60, "down"), "wanted", GND)
    add("amplifiers", parts.AMPLIFIERS, (47, 57), "wanted", "got", "drive", unit=1)
    add("loop_store", capacitor("100p"), (47, 63, "left"), "drive", "got", beside="amplifiers")
    add("sink_guard", resistor("100"), (54, 57, "right"), "drive", "sink_gate")
    add("sink", parts.HIGH_FET, (59, 57), "sink_gate", "tail", "shunt")
    # Without it the legs' edges would lift the tail, and the low sides' gates with it, by 30 V.
    add("tail_store", capacitor("1n 250V"), (66, 50, "down"), "tail", GND, beside="sink")
    add("loop", resistor("1k"), (54, 68, "left"), "shunt", "got", beside="amplifiers")
    add("sink_off", resistor("1.8M"), (39, 68, "right"), VDD, "got", beside="amplifiers")
    add("shunt", resistor("10", "0805"), (60, 71, "down"), "shunt", GND, beside="sink")
    _supply(sheet, "amplifiers", parts.AMPLIFIERS, 9, 71)


def _add_hold(sheet: Sheet, name: str, source: str, phase: str, unit: int, y: float) -> None:
    add, held = sheet.add, f"sense_{name}"
    add("switches", parts.SWITCHES, (68, y), source, f"{name}_in", phase, unit=unit)
    add(f"{name}_charge", resistor("47"), (76, y, "right"), f"{name}_in", held)
    add(f"{name}_hold", capacitor("47n"), (81, y + 4, "down"), held, GND)
    add(f"{name}_clear", parts.SMALL_FET, (90, y + 4, "mirror"), "clear", held, GND)


def _add_bleed(sheet: Sheet) -> None:
    add = sheet.add
    sheet.note(
        (24, 67), "This bleeds the blocking capacitors.\nA leg that stays high for 3 ms trips the latch."
    )
    add("bleed_1", resistor("499k", "0805", precise=True), (13, 71, "right"), "leg_a", "bleed_mid")
    add("bleed_2", resistor("499k", "0805", precise=True), (20, 71, "right"), "bleed_mid", "resting")
    add("bleed_bottom", resistor("36k"), (25, 74, "down"), "resting", GND)
    add("bleed_store", capacitor("100n"), (31, 74, "down"), "resting", GND, beside="amplifiers")
    add("amplifiers", parts.AMPLIFIERS, (47, 73, "flip"), "middle", "resting", "at_rest", unit=4)
    add("bleed_trip", parts.SCHOTTKY, (55, 73, "left"), "safe", "at_rest")


def add_monitor(circuit: Circuit) -> None:
    sheet = circuit.sheet("Monitor", simulated=True)
    add = sheet.add
    sheet.note((6, 6), "The current in the lead, by a shunt of its own: 20 mV/mA either side of 1.65 V.")
    add("meter", parts.METER, (20, 15), "metered", "leg_b", "flow_raw", VDD, GND, VDD, GND)
    add("meter_bypass", capacitor("100n"), (9, 22, "down"), VDD, GND, beside="meter")
    sheet.note((38, 22), "Smoothed for the latch, so that the edges'\nspikes cannot trip it")
    add("flow_smooth", resistor("4.7k"), (28, 18, "down"), "flow_raw", "flow")
    add("flow_store", capacitor("2.2n"), (28, 23, "down"), "flow", GND)
    add("amplifiers", parts.AMPLIFIERS, (48, 16), "flow_raw", "flow_strong", "flow_strong", unit=2)
    sheet.note((64, 6), "Each hold keeps the end of its phase, and reads 0 V if none came.")
    _add_hold(sheet, "current", "flow_strong", "on_a", 2, 14)
    _add_hold(sheet, "reverse", "flow_strong", "on_b", 3, 27)
    _add_hold(sheet, "voltage", "across", "on_a", 4, 40)

    sheet.note((6, 27), "The voltage beyond the capacitors, so that a short reads nil: 25 mV/V above 0.3 V.")
    for side, y, net in (("a", 35, "plus"), ("b", 41, "minus")):
        probe = resistor("499k", "0805", precise=True)
        add(f"probe_{side}1", probe, (16, y, "right"), f"out_{side}", f"probe_{side}")
        add(f"probe_{side}2", probe, (24, y, "right"), f"probe_{side}", net)
    add("plus_lift", resistor("274k", precise=True), (29, 32, "down"), VDD, "plus", beside="amplifiers")
    add("plus_low", resistor("27.4k", precise=True), (29, 37, "down"), "plus", GND, beside="amplifiers")
    add("plus_store", capacitor("22p"), (38, 37, "down"), "plus", GND, beside="amplifiers")
    add("amplifiers", parts.AMPLIFIERS, (50, 40), "plus", "minus", "across", unit=3)
    add(
        "minus_low",
        resistor("24.9k", precise=True),
        (50, 46, "right"),
        "minus",
        "across",
        beside="amplifiers",
    )
    add("minus_store", capacitor("22p"), (50, 50, "right"), "minus", "across", beside="amplifiers")

    sheet.note((6, 46), "Too much current either way, or a phase of 0.5 ms,\ntrips the latch.")
    for unit, limit, y in ((2, "high", 53), (3, "low", 62)):
        add(f"{limit}_smooth", resistor("10k"), (15, y, "right"), f"limit_{limit}", limit)
        add(f"{limit}_store", capacitor("220n"), (19, y + 3, "down"), limit, GND, beside="comparators")
        if limit == "high":
            add("comparators", parts.COMPARATORS, (31, y + 1), limit, "flow", "safe", unit=unit)
        else:
            add("comparators", parts.COMPARATORS, (31, y + 1, "flip"), "flow", limit, "safe", unit=unit)
    add("safe_pull", resistor("10k"), (39, 56, "down"), VDD, "safe")
    add("comparators", parts.COMPARATORS, (48, 60, "mirror"), "middle", "timer", "safe", unit=4)
    add("timer_store", capacitor("10n C0G"), (55, 65, "down"), "timer", GND, beside="comparators")
    add("timer", resistor("75k"), (64, 61, "left"), "bridge", "timer")
    add("timer_empty", parts.SCHOTTKY, (64, 56, "right"), "timer", "bridge")
    _add_bleed(sheet)
    _supply(sheet, "switches", parts.SWITCHES, 92, 56)
