import pytest

from toeup.shim import imu as models
from toeup.shim import provision
from toeup.shim.motion import Motion
from toeup.shim.room import LiveBoard, Room

G = models.GRAVITY_M_S2


class Bench:
    """The real driver on a bus with one sensor, which feels whatever `read` is given."""

    def __init__(self, model, site="shank", before=lambda device: None):
        self.felt = [0, 0, G, 0, 0, 0]
        self.board = LiveBoard(Room(), provision.profile("enable"), "new", {}, False)
        self.board.boot()
        motion = Motion(self)
        models.attach(self.board, motion, model, (site,))
        motion.start(0, self.board)
        self.device = self.board.imus[site]
        before(self.device)
        self.module = self.board.loader().load("fes.drivers.imu")
        self.driver = self.module.Imu(self.module.open_buses(self.board.profile), self.module.SHANK_ADDRESSES)

    def step(self):
        return self.felt, self.felt

    def read(self, felt):
        self.felt = felt
        self.board.spend(10_000)
        return self.driver.read()


@pytest.mark.parametrize("model", models.MODELS)
def test_each_axis_comes_out_in_the_firmwares_units(model):
    bench = Bench(model)
    assert bench.read([1 * G, -2 * G, 7.5 * G, -100, 250, 1900])
    assert bench.driver.sample == pytest.approx([4096, -8192, 30720, -1600, 4000, 30400], rel=1e-3)


@pytest.mark.parametrize("model", ["mpu6050", "lsm6dsox"])
def test_beyond_its_range_a_sensor_clips_and_does_not_wrap(model):
    bench = Bench(model)
    assert bench.read([20 * G, -20 * G, G, 3000, -3000, 0])
    ax, ay, _, gx, gy, _ = bench.driver.sample
    assert (ax, ay) == (32767, -32768)
    assert 1990 * 16 < gx < 2300 * 16
    assert gy == pytest.approx(-gx, abs=2)


@pytest.mark.parametrize(
    ("model", "identity", "known"),
    [
        *(("mpu6050", identity, True) for identity in (0x68, 0x70, 0x71, 0x72, 0x73, 0x98)),
        *(("mpu6050", identity, False) for identity in (0x00, 0xFF, 0x6C)),
        *(("lsm6dsox", identity, True) for identity in (0x6A, 0x6C)),
        ("lsm6dsox", 0x68, False),
    ],
)
def test_report_9_clones_are_taken_and_strangers_are_not(model, identity, known):
    def rename(device):
        device.identity = identity
        device.power_cycle()

    bench = Bench(model, before=rename)
    assert bench.read([0, 0.1, G, 1, 2, 3]) == known


def test_a_foot_sensor_is_not_taken_for_the_shanks():
    assert not Bench("mpu6050", "foot").read([0, 0.1, G, 1, 2, 3])


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("mpu6050", {0x19: 9, 0x1A: 3}),
        ("mpu6500", {0x19: 9, 0x1A: 3, 0x1D: 3}),
        ("lsm6dsox", {0x10: 0x4C, 0x11: 0x4C, 0x12: 0x44}),
    ],
)
def test_rate_and_filters_are_set_whatever_an_earlier_program_left(model, expected):
    def soil(device):
        device.registers[0x10:0x1E] = b"\x06" * 14

    registers = Bench(model, before=soil).device.registers
    assert {register: registers[register] for register in expected} == expected


@pytest.mark.parametrize("model", ["mpu6050", "lsm6dsox"])
def test_a_sensor_that_lost_power_is_noticed_and_set_up_again(model):
    bench = Bench(model)
    bench.device.power_cycle()
    alive = [bench.read([0, tick % 7 * 0.01, G, 0, 100, 0]) for tick in range(40)]
    assert not all(alive[:10])
    assert alive[-1]
    assert bench.driver.sample[4] == pytest.approx(1600, abs=2)


def test_one_lost_transfer_is_not_a_fault():
    bench = Bench("mpu6050")
    bench.device.fault = "absent"
    assert bench.read([0, 0.1, G, 0, 0, 0])


@pytest.mark.parametrize("fault", ["absent", "frozen", "zero"])
def test_a_sensor_that_stays_dead_is_never_reported_alive_by_a_retry(fault):
    bench = Bench("mpu6050")
    assert bench.read([0, 0.1, G, 0, 100, 0])
    bench.device.fault = fault
    assert not any([bench.read([0, 0, G, 0, 0, 0]) for _ in range(700)][10:])
