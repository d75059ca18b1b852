"""The catalogue. Unless a `doubt` says otherwise, KiCad's libraries give the part's pin-out under its name.

No datasheet or stock list was opened: order codes, heights and every rating beyond a library's one-line
description are unconfirmed for all parts.
"""

from dataclasses import replace

from board.design.model import Kind

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "k": 1e3, "M": 1e6}
_METRIC = {"0402": "1005", "0603": "1608", "0805": "2012", "1206": "3216", "2220": "5750"}
_RESISTOR_V = {"0402": 50, "0805": 150, "1206": 200}
_TWO_PINS = ("1=1 2=2",)
_DIODE = ("A=2 K=1",)
_FET = ("G=1 D=3 S=2",)
_BIPOLAR = ("B=1 C=3 E=2",)
_SOT23 = "Package_TO_SOT_SMD:SOT-23"
_TSSOP = "Package_SO:TSSOP-14_4.4x5mm_P0.65mm"
_QUAD = ("+=3 -=2 out=1", "+=5 -=6 out=7", "+=10 -=9 out=8", "+=12 -=13 out=14", "V+=4 V-=11")
_LOGIC_SUPPLY = "VCC=14 GND=7"
_FAMILY = "pin-out taken from the same function in another logic family"


def _size(value: str) -> float:
    return float(value[:-1]) * _PREFIXES[value[-1]] if value[-1] in _PREFIXES else float(value)


def resistor(value: str, case: str = "0402", precise: bool = False) -> Kind:
    """1%, or 0.1% if `precise`."""
    digits, letter = (value[:-1], value[-1].upper()) if value[-1] in _PREFIXES else (value, "R")
    code = digits.replace(".", letter) if "." in digits else digits + letter
    return Kind(
        "R",
        value + (" 0.1%" if precise else ""),
        "Yageo",
        f"RT{case}BRD07{code}L" if precise else f"RC{case}FR-07{code}L",
        "Device:R_Small",
        f"Resistor_SMD:R_{case}_{_METRIC[case]}Metric",
        _TWO_PINS,
        size=_size(value),
        tolerance=0.001 if precise else 0.01,
        rated_v=_RESISTOR_V[case],
    )


# Value: case, volts, tolerance, maker and order code.
_CAPACITORS = {
    "22p": ("0402", 50, 0.05, "Murata", "GRM1555C1H220JA01D"),
    "100p": ("0402", 50, 0.05, "Murata", "GRM1555C1H101JA01D"),
    "2.2n": ("0402", 50, 0.1, "Murata", "GRM155R71H222KA01D"),
    "10n C0G": ("0603", 50, 0.05, "Murata", "GRM1885C1H103JA01D"),
    "47n": ("0402", 25, 0.1, "Murata", "GRM155R71E473KA88D"),
    "100n": ("0402", 16, 0.1, "Murata", "GRM155R71C104KA88D"),
    "220n": ("0402", 16, 0.1, "Murata", "GRM155R71C224KA12D"),
    "1u": ("0402", 10, 0.1, "Murata", "GRM155R61A105KE15D"),
    "2.2u": ("0603", 10, 0.1, "Murata", "GRM188R71A225KE15D"),
    "10u": ("0805", 16, 0.1, "Murata", "GRM21BR61C106KE15L"),
    "22u": ("0805", 10, 0.2, "Murata", "GRM21BR61A226ME44L"),
    "1n 250V": ("0805", 250, 0.05, "Murata", "GRM21A5C2E102JW01D"),
    "100n 250V": ("1206", 250, 0.1, "Murata", "GRM31CR72E104KW03L"),
    "2.2u 250V": ("2220", 250, 0.1, "TDK", "C5750X7T2E225K250KA"),
}


def capacitor(value: str) -> Kind:
    case, rated_v, tolerance, maker, number = _CAPACITORS[value]
    footprint = f"Capacitor_SMD:C_{case}_{_METRIC[case]}Metric"
    kind = Kind("C", value, maker, number, "Device:C_Small", footprint, _TWO_PINS, height_mm=1.8)
    if case == "2220":
        kind = replace(kind, height_mm=2.8, doubt="taken to keep 60% of its value at 94 V")
    return replace(kind, size=_size(value.split()[0]), tolerance=tolerance, rated_v=rated_v)


# fmt: off
MODULE = Kind(
    "U", "ESP32-S3-WROOM-1-N8", "Espressif", "ESP32-S3-WROOM-1-N8", "RF_Module:ESP32-S3-WROOM-1",
    "RF_Module:ESP32-S3-WROOM-1",
    ("3V3=2 GND=1,40,41 EN=3 USB_D-=13 USB_D+=14 IO0=27 IO1=39 IO2=38 IO4=4 IO5=5 IO6=6 IO7=7 IO8=12 IO9=17 "
     "IO10=18 IO11=19 IO13=21 IO14=22 IO15=8 IO16=9 IO17=10 IO21=23 IO38=31 IO40=33 IO47=24 IO48=25",),
    height_mm=3.2)
IMU = Kind(
    "U", "LSM6DSL", "STMicroelectronics", "LSM6DSLTR", "Sensor_Motion:LSM6DSL",
    "Package_LGA:LGA-14_3x2.5mm_P0.5mm_LayoutBorder3x4y",
    ("VDD=8 VDDIO=5 CS=12 GND=6,7 SDO/SA0=1 SDX=2 SCX=3 SDA=14 SCL=13",),
    doubt="taken to have the LSM6DS3TR-C's identity and registers")
CHARGER = Kind(
    "U", "MCP73831-2", "Microchip", "MCP73831T-2ACI/OT", "Battery_Management:MCP73831-2-OT",
    "Package_TO_SOT_SMD:SOT-23-5", ("V_{DD}=4 V_{SS}=2 V_{BAT}=3 PROG=5 STAT=1",), height_mm=1.5)
REGULATOR = Kind(
    "U", "TPS63001", "Texas Instruments", "TPS63001DRCR", "Regulator_Switching:TPS63001",
    "Package_SON:Texas_DRC0010J_ThermalVias",
    ("VIN=5 VINA=8 EN=6 PS/SYNC=7 L1=4 L2=2 GND=9 PGND=3,11 VOUT=1 FB=10",),
    doubt="its inductor and capacitors are from memory of the datasheet, and it is not simulated")
USB_GUARD = Kind(
    "U", "USBLC6-2SC6", "STMicroelectronics", "USBLC6-2SC6", "Power_Protection:USBLC6-2SC6",
    "Package_TO_SOT_SMD:SOT-23-6", ("I/O1=1,6 I/O2=3,4 VBUS=5 GND=2",), height_mm=1.5)
AMPLIFIERS = Kind(
    "U", "TLV9064", "Texas Instruments", "TLV9064IPWR", "Amplifier_Operational:TLV9064", _TSSOP, _QUAD,
    "opamp")
COMPARATORS = Kind(
    "U", "MCP6569", "Microchip", "MCP6569-E/ST", "Comparator:MCP6569", _TSSOP, _QUAD, "comparator")
METER = Kind(
    "U", "INA241A2", "Texas Instruments", "INA241A2IDR", "Amplifier_Current:INA241A2xD",
    "Package_SO:SOIC-8_3.9x4.9mm_P1.27mm", ("+=8 -=1 out=5 REF1=7 REF2=3 V+=6 GND=2,4",), "meter",
    rated_v=110, height_mm=1.8, doubt="its 110 V of common mode")
SWITCHES = Kind(
    "U", "74LVC4066", "Nexperia", "74LVC4066PW,118", "4xxx:4066", _TSSOP,
    ("y=1 z=2 on=13", "y=4 z=3 on=5", "y=8 z=9 on=6", "y=11 z=10 on=12", "VDD=14 VSS=7"), "switch",
    doubt=_FAMILY)
INVERTERS = Kind(
    "U", "74LVC14A", "Nexperia", "74LVC14APW,118", "74xx:74HC14", _TSSOP,
    ("in=1 out=2", "in=3 out=4", "in=5 out=6", "in=9 out=8", "in=11 out=10", "in=13 out=12", _LOGIC_SUPPLY),
    "inverter", doubt=_FAMILY)
ANDS = Kind(
    "U", "74LVC11", "Nexperia", "74LVC11PW,118", "74xx:74LS11", _TSSOP,
    ("a=1 b=2 c=13 out=12", "a=3 b=4 c=5 out=6", "a=9 b=10 c=11 out=8", _LOGIC_SUPPLY), "and3", doubt=_FAMILY)
FLIP_FLOPS = Kind(
    "U", "74LVC74A", "Nexperia", "74LVC74APW,118", "74xx:74HC74", _TSSOP,
    ("D=2 C=3 ~{S}=4 ~{R}=1 Q=5 ~{Q}=6", "D=12 C=11 ~{S}=10 ~{R}=13 Q=9 ~{Q}=8", _LOGIC_SUPPLY), "flip_flop",
    doubt=_FAMILY)
RELAY = Kind(
    "K", "CPC1030N", "Littelfuse", "CPC1030NTR", "Relay_SolidState:CPC1030N",
    "Package_SO:SOP-4_3.8x4.1mm_P2.54mm", ("anode=1 cathode=2 y=4 z=3",), "relay", rated_v=350, height_mm=2.2)

HIGH_PNP = Kind(
    "Q", "MMBTA92", "onsemi", "MMBTA92LT1G", "Transistor_BJT:MMBTA92", _SOT23, _BIPOLAR, "high_pnp",
    rated_v=300)
HIGH_NPN = Kind(
    "Q", "MMBTA42", "onsemi", "MMBTA42LT1G", "Transistor_BJT:MMBTA42", _SOT23, _BIPOLAR, "high_npn",
    rated_v=300)
# The 240 V transistors that KiCad has need up to 2.5 V to begin conducting, too much from 3.3 V.
HIGH_FET = Kind(
    "Q", "TN2404K", "Vishay", "TN2404K-T1-GE3", "Transistor_FET:Q_NMOS_GSD", _SOT23, _FET, "high_fet",
    rated_v=240, doubt="not in KiCad's libraries: its pin-out, its 240 V and its threshold of 2 V at most")
BOOST_FET = Kind(
    "Q", "DMN10H220L", "Diodes", "DMN10H220L-7", "Transistor_FET:DMN10H220L", _SOT23, _FET, "boost_fet",
    rated_v=100, doubt="its resistance with 3.3 V on the gate")
SMALL_FET = Kind(
    "Q", "BSS138", "onsemi", "BSS138", "Transistor_FET:BSS138", _SOT23, _FET, "small_fet", rated_v=50)

BLOCKING_DIODE = Kind(
    "D", "BAS21", "Nexperia", "BAS21,215", "Diode:BAS21", _SOT23, ("A=1 K=3",), "silicon", rated_v=250)
SMALL_DIODE = Kind(
    "D", "1N4148WS", "Diodes", "1N4148WS-7-F", "Diode:1N4148WS", "Diode_SMD:D_SOD-323", _DIODE, "silicon",
    rated_v=75)
SCHOTTKY = Kind(
    "D", "BAT54J", "Nexperia", "BAT54J,115", "Diode:BAT54J", "Diode_SMD:D_SOD-323F", _DIODE, "schottky",
    rated_v=30)
RECTIFIER = Kind(
    "D", "PMEG10010ELR", "Nexperia", "PMEG10010ELRX", "Diode:PMEG10010ELR",
    "Diode_SMD:Nexperia_CFP3_SOD-123W", _DIODE, "rectifier", rated_v=100)
RAIL_CLAMP = Kind(
    "D", "SMAJ90A", "Littelfuse", "SMAJ90A", "Diode:SMAJ90A", "Diode_SMD:D_SMA", ("A2=2 A1=1",), "rail_clamp",
    rated_v=100, height_mm=2.3, doubt="its breakdown, 100 to 111 V, and its leakage at 94 V")
LEAD_CLAMP = Kind(
    "D", "SMAJ100CA", "Littelfuse", "SMAJ100CA", "Diode:SMAJ100CA", "Diode_SMD:D_SMA", ("A2=2 A1=1",),
    "lead_clamp", rated_v=100, height_mm=2.3)
GREEN_LED = Kind(
    "D", "green", "Kingbright", "APT1608SGC", "Device:LED", "LED_SMD:LED_0603_1608Metric", _DIODE)
RED_LED = replace(GREEN_LED, value="red", number="APT1608SURCK")

BOOST_COIL = Kind(
    "L", "47u", "Bourns", "SRN6045TA-470M", "Device:L_Small", "Inductor_SMD:L_Bourns_SRN6045TA", _TWO_PINS,
    "coil", size=47e-6, tolerance=0.2, height_mm=4.5, doubt="taken to saturate at 1.3 A")
REGULATOR_COIL = Kind(
    "L", "2.2u", "Taiyo Yuden", "NR3015T2R2M", "Device:L_Small", "Inductor_SMD:L_Taiyo-Yuden_NR-30xx",
    _TWO_PINS, height_mm=1.5)
FUSE = Kind(
    "F", "1A", "Littelfuse", "0467001.NR", "Device:Fuse_Small", "Fuse:Fuse_0603_1608Metric", _TWO_PINS,
    "fuse")

USB = Kind(
    "J", "USB-C", "GCT", "USB4105-GF-A", "Connector:USB_C_Receptacle_USB2.0_16P",
    "Connector_USB:USB_C_Receptacle_GCT_USB4105-xx-A_16P_TopMnt_Horizontal",
    ("VBUS=A4,A9,B4,B9 GND=A1,A12,B1,B12 SHIELD=S1 CC1=A5 CC2=B5 D-=A7,B7 D+=A6,B6",), height_mm=3.3)
CELL_SOCKET = Kind(
    "J", "cell", "JST", "S2B-PH-SM4-TB", "Connector_Generic:Conn_01x02",
    "Connector_JST:JST_PH_S2B-PH-SM4-TB_1x02-1MP_P2.00mm_Horizontal", ("Pin_1=1 Pin_2=2",), height_mm=5.5,
    doubt="makers of cells do not agree on which pin is positive")
LEAD_SOCKET = Kind(
    "J", "leads", "Molex", "43650-0200", "Connector_Generic:Conn_01x02",
    "Connector_Molex:Molex_Micro-Fit_3.0_43650-0200_1x02_P3.00mm_Horizontal", ("Pin_1=1 Pin_2=2",),
    height_mm=5.6)
SLIDE = Kind(
    "SW", "on", "C&K", "PCM12SMTR", "Switch:SW_SPDT", "Button_Switch_SMD:SW_SPDT_PCM12", ("A=1 B=2 C=3",),
    height_mm=1.5)
BUTTON = Kind(
    "SW", "PTS810", "C&K", "PTS810 SJM 250 SMTR LFS", "Switch:SW_Push", "Button_Switch_SMD:SW_SPST_PTS810",
    _TWO_PINS, height_mm=2.5)
BUZZER = Kind(
    "BZ", "CMT-8504", "Same Sky", "CMT-8504-100-SMT-TR", "Device:Buzzer",
    "Buzzer_Beeper:MagneticBuzzer_CUI_CMT-8504-100-SMT", ("+=1 -=2",), height_mm=4.0,
    doubt="its 15 ohm coil and its 4 kHz")
SCREW = Kind(
    "H", "M2", "", "", "Mechanical:MountingHole", "MountingHole:MountingHole_2.2mm_M2", ("",), height_mm=0)
# fmt: on
