"""What can go wrong during a trial. Each fault begins when called; one that lasts returns its cure."""

import random
from collections.abc import Callable, Sequence

from toeup.shim import stage
from toeup.shim.board import Board
from toeup.shim.radio import LATENCY_US
from toeup.shim.room import LiveBoard
from toeup.trials.trial import Trial

Cure = Callable[[], object]

# A step under way is finished blind, for as long as the gate believes that the leg moves.
BLIND_TICKS = 57
_STRANGER = bytes.fromhex("020000000099")


def at_line(trial: Trial, lines: int, action: Callable[[], object], board: LiveBoard | None = None) -> None:
    """Do `action` inside the firmware, once it has run `lines` more lines. The trial must be `probed`."""
    probes = (board or trial.shank).probes

    def probe(file: str, line: int) -> None:
        nonlocal lines
        lines -= 1
        if lines < 0:
            probes.remove(probe)
            action()

    probes.append(probe)


def _excuse_split_write(trial: Trial) -> None:
    # Direct wiring takes two writes to a pulse, and nothing can make the pair atomic.
    if trial.shank.profile["wiring"] == "direct":
        trial.checker.excuse(trial.shank.now_us)


def throw(trial: Trial, error: BaseException, board: LiveBoard | None = None) -> None:
    """An action for `at_line`."""
    board = board or trial.shank
    board.injected.append(error)
    if board is trial.shank:
        _excuse_split_write(trial)
        if isinstance(error, KeyboardInterrupt):
            trial.expect_silence(0)
    raise error


def stall(trial: Trial, duration_s: float) -> None:
    """An action for `at_line`. Beyond the watchdog's timeout it is a hang."""
    _excuse_split_write(trial)
    trial.shank.stall(round(duration_s * 1e6))
    trial.shank.spend(0)


def reset(trial: Trial) -> None:
    _excuse_split_write(trial)
    trial.shank.reset()


def power_cut(trial: Trial, board: Board | None = None) -> Cure:
    board = board or trial.shank
    if board is trial.shank:
        trial.checker.excuse(board.now_us)
    board.power_off()
    return board.power_on


def sensor(trial: Trial, site: str, kind: str) -> Cure:
    """`kind` is one of imu.FAULTS. An absent sensor has lost its power too, and so its set-up."""
    imu = next(board.imus[site] for board in trial.boards.values() if site in board.imus)
    if kind == "absent":
        imu.power_cycle()
    cure = _swap(imu, "fault", kind, None)
    return _must_pause(trial, cure) if site == "shank" else cure


def _must_pause(trial: Trial, cure: Cure) -> Cure:
    """Pulses must end, but may come back by themselves once the fault has passed."""
    withdraw = trial.expect_silence(BLIND_TICKS)

    def cure_and_withdraw() -> None:
        cure()
        withdraw()

    return cure_and_withdraw


def _swap(owner: object, name: str, value: object, healthy: object) -> Cure:
    setattr(owner, name, value)
    return lambda: setattr(owner, name, healthy)


def load(trial: Trial, ohm: float) -> Cure:
    return _swap(trial.shank.stage, "load_ohm", ohm, stage.SKIN_OHM)


def wrong_current(trial: Trial, gain: float) -> Cure:
    return _swap(trial.shank.stage, "gain", gain, 1.0)


def battery(trial: Trial, level_mv: int) -> Cure:
    return _swap(trial.shank, "battery_mv", level_mv, 3900)


def full_flash(trial: Trial) -> Cure:
    return _swap(trial.shank.flash, "full", True, False)


def jammed_radio(trial: Trial) -> Cure:
    return _swap(trial.shank.radio, "jammed", True, False)


def shared_radio(trial: Trial, deaf_ms: int) -> Cure:
    """Bluetooth takes the shank unit's radio for this long in every 100 ms."""
    return _swap(trial.shank.radio, "deaf_us", 1000 * deaf_ms, 0)


def torn_frame(board: Board) -> None:
    board.radio.torn = True


def stranger(board: Board, chance: random.Random) -> None:
    board.radio.receive(board.now_us, chance.randbytes(6), chance.randbytes(chance.randrange(1, 40)))


def _spoil_air(trial: Trial, fate: Callable[[Board, bytes], Sequence[int]]) -> Cure:
    return _swap(trial.room.air, "fate", fate, lambda sender, data: (LATENCY_US,))


def lost_frames(trial: Trial, chance: random.Random, share: float) -> Cure:
    return _spoil_air(trial, lambda sender, data: () if chance.random() < share else (LATENCY_US,))


def late_frames(trial: Trial, chance: random.Random, least_s: float, most_s: float) -> Cure:
    return _spoil_air(trial, lambda sender, data: (round(chance.uniform(least_s, most_s) * 1e6),))


def repeated_frames(trial: Trial, chance: random.Random) -> Cure:
    return _spoil_air(trial, lambda sender, data: (LATENCY_US, chance.randrange(LATENCY_US, 500_000)))


def foreign_frames(trial: Trial, chance: random.Random) -> Cure:
    """Beside each true frame come a stranger's altered copy, and noise under the true sender's address."""

    def fate(sender: Board, data: bytes) -> Sequence[int]:
        radio = (trial.foot if sender is trial.shank else trial.shank).radio
        radio.receive(sender.now_us, _STRANGER, data[:-6] + chance.randbytes(6))
        radio.receive(sender.now_us, sender.mac, chance.randbytes(chance.randrange(1, 40)))
        return (LATENCY_US,)

    return _spoil_air(trial, fate)
