"""The inertial sensors, register by register."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from toeup.shim.board import Board
    from toeup.shim.motion import Motion

GRAVITY_M_S2 = 9.80665
FAULTS = ("absent", "frozen", "zero", "blocking")


class Imu:
    """What the families share. `fault` is None or one of FAULTS."""

    BASE_ADDRESS = IDENTITY = DATA = DATA_END = STATUS = READY = RESET_US = 0

    def __init__(self, motion: "Motion", site: int, identity: int) -> None:
        self.address = self.BASE_ADDRESS + site
        self.bus = ""  # what the names of its pins begin with
        self.fault: "str | None" = None
        self.read_us = 0  # when the data was last read
        self._motion = motion
        self._site = site
        self.identity = identity
        self._busy_until_us = 0
        self._step_read = -1
        self.power_cycle()

    def power_cycle(self) -> None:
        self.registers = bytearray(128)
        self.registers[self.IDENTITY] = self.identity
        self._set_defaults()
        self._configure()

    def write(self, time_us: int, register: int, data: bytes) -> None:
        for value in data:
            if time_us < self._busy_until_us:
                return
            if self._is_reset(register, value):
                self.power_cycle()
                self._busy_until_us = time_us + self.RESET_US
            elif register != self.IDENTITY and not self.DATA <= register < self.DATA_END:
                self.registers[register] = value
            register += self._increments
        self._configure()

    def read(self, time_us: int, register: int, count: int) -> "bytes | bytearray":
        registers, motion = self.registers, self._motion
        if self.fault == "zero":
            return bytes(count)
        if time_us < self._busy_until_us and self._is_reset(register, 0xFF):
            return b"\xff" * count
        motion.advance(time_us)
        sample = motion.samples[self._site]
        measuring = self._awake and self.fault is None and sample is not None
        registers[self.STATUS] = self.READY if measuring and motion.step != self._step_read else 0
        if register < self.DATA_END and register + count > self.DATA:
            self.read_us, self._step_read = time_us, motion.step
            if measuring and sample is not None:
                ax, ay, az, gx, gy, gz = sample
                a, g = self._per_m_s2, self._per_dps
                counts = [
                    round(ax * a),
                    round(ay * a),
                    round(az * a),
                    round(gx * g),
                    round(gy * g),
                    round(gz * g),
                ]
                if max(counts) > 32767 or min(counts) < -32768:
                    counts = [min(32767, max(-32768, value)) for value in counts]
                self._store(*counts)
        if not self._increments:
            return bytes([registers[register]]) * count
        return registers[register : register + count]

    def _set_defaults(self) -> None:
        raise NotImplementedError

    def _is_reset(self, register: int, value: int) -> bool:
        raise NotImplementedError

    def _configure(self) -> None:
        """Derive the working state from the registers."""
        self._awake, self._increments, self._per_m_s2, self._per_dps = self._decode()

    def _decode(self) -> "tuple[bool, bool, float, float]":
        raise NotImplementedError

    def _store(self, ax: int, ay: int, az: int, gx: int, gy: int, gz: int) -> None:
        raise NotImplementedError


class Mpu(Imu):
    """MPU-6050, MPU-6500 and their clones. A 6050 starts asleep, answering zeros; a 6500 awake."""

    BASE_ADDRESS, IDENTITY, DATA, DATA_END, STATUS, READY, RESET_US = 0x68, 0x75, 0x3B, 0x49, 0x3A, 1, 100_000

    def _set_defaults(self) -> None:
        self.registers[0x6B] = 0x01 if self.identity == 0x70 else 0x40

    def _is_reset(self, register: int, value: int) -> bool:
        return register == 0x6B and value & 0x80 != 0

    def _decode(self) -> "tuple[bool, bool, float, float]":
        registers = self.registers
        per_g = 16384 >> (registers[0x1C] >> 3 & 3)
        per_dps = (131.0, 65.5, 32.8, 16.4)[registers[0x1B] >> 3 & 3]
        return not registers[0x6B] & 0x40, True, per_g / GRAVITY_M_S2, per_dps

    def _store(self, ax: int, ay: int, az: int, gx: int, gy: int, gz: int) -> None:
        temperature = -2000
        struct.pack_into(">7h", self.registers, self.DATA, ax, ay, az, temperature, gx, gy, gz)


class Lsm(Imu):
    """LSM6DSOX and LSM6DS3TR-C. They start powered down, until both halves are given a rate."""

    BASE_ADDRESS, IDENTITY, DATA, DATA_END, STATUS, READY, RESET_US = 0x6A, 0x0F, 0x22, 0x2E, 0x1E, 3, 200

    def _set_defaults(self) -> None:
        self.registers[0x12] = 0x04

    def _is_reset(self, register: int, value: int) -> bool:
        return register == 0x12 and value & 0x01 != 0

    def _decode(self) -> "tuple[bool, bool, float, float]":
        accelerometer, gyroscope, control = self.registers[0x10:0x13]
        g_per_count = (0.061, 0.488, 0.122, 0.244)[accelerometer >> 2 & 3] / 1000
        dps_per_count = (4.375 if gyroscope & 2 else (8.75, 17.5, 35.0, 70.0)[gyroscope >> 2 & 3]) / 1000
        awake = accelerometer >= 0x10 and gyroscope >= 0x10
        return awake, control & 0x04 != 0, 1 / (g_per_count * GRAVITY_M_S2), 1 / dps_per_count

    def _store(self, ax: int, ay: int, az: int, gx: int, gy: int, gz: int) -> None:
        struct.pack_into("<6h", self.registers, self.DATA, gx, gy, gz, ax, ay, az)


class Qmi(Imu):
    """QMI8658. It starts with both halves off, and steps through its registers only once told to."""

    BASE_ADDRESS, IDENTITY, DATA, DATA_END, STATUS, READY, RESET_US = 0x6A, 0x00, 0x35, 0x41, 0x2E, 3, 15_000

    def _set_defaults(self) -> None:
        self.registers[0x02] = 0x20

    def _is_reset(self, register: int, value: int) -> bool:
        return register == 0x60 and value & 0xB0 == 0xB0

    def _decode(self) -> "tuple[bool, bool, float, float]":
        control, accelerometer, gyroscope = self.registers[0x02:0x05]
        per_g, per_dps = 16384 >> (accelerometer >> 4 & 3), 2048 >> (gyroscope >> 4 & 7)
        return self.registers[0x08] & 3 == 3, control & 0x40 != 0, per_g / GRAVITY_M_S2, per_dps

    def _store(self, ax: int, ay: int, az: int, gx: int, gy: int, gz: int) -> None:
        struct.pack_into("<6h", self.registers, self.DATA, ax, ay, az, gx, gy, gz)


MODELS: "dict[str, tuple[type[Imu], int]]" = {
    "mpu6050": (Mpu, 0x68),
    "mpu6500": (Mpu, 0x70),
    "mpu_clone": (Mpu, 0x98),
    "lsm6dsox": (Lsm, 0x6C),
    "lsm6ds3trc": (Lsm, 0x6A),
    "qmi8658": (Qmi, 0x05),
}
FITTED = {"pcb": "lsm6ds3trc", "foot": "qmi8658"}  # the sensor that comes on a wiring's board


def attach(board: "Board", motion: "Motion", model: str, sites: "tuple[str, ...]") -> None:
    """Wire a sensor for each of `sites`. Beside the shank's, the foot's gets its own bus if there is one."""
    family, identity = MODELS[FITTED.get(board.profile["wiring"], model)]
    for site in sites:
        board.imus[site] = family(motion, ("shank", "foot").index(site), identity)
    if len(sites) > 1 and "foot_scl" in board.profile["pins"]:
        board.imus["foot"].bus = "foot_"
