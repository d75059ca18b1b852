import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from toeup.board_profile import problems

BOARD = Path(__file__).resolve().parents[2] / "board"
NAMES = ["esp32", "esp32-direct", "esp32s3", "esp32s3-direct"]


def load(name):
    return json.loads((BOARD / f"{name}.json").read_text())


def test_every_profile_is_checked():
    assert sorted(path.stem for path in BOARD.glob("*.json")) == sorted(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_profile_has_suitable_pins_and_scales(name):
    assert list(problems(load(name))) == []


@pytest.mark.parametrize("name", NAMES)
def test_profile_is_what_its_name_says(name):
    chip, _, wiring = name.partition("-")
    profile = load(name)
    assert (profile["format"], profile["chip"], profile["wiring"]) == (1, chip, wiring or "enable")


@pytest.mark.parametrize("name", NAMES)
def test_profiles_share_the_scales_that_are_simulated(name):
    pins_aside = dict.fromkeys(("chip", "wiring", "pins"))
    assert load(name) | pins_aside == load("esp32") | pins_aside


@pytest.mark.parametrize(
    ("name", "signal", "pin", "reason"),
    [
        ("esp32", "bridge", 12, "strapping"),
        ("esp32", "boost", 6, "flash or PSRAM"),
        ("esp32", "boost", 16, "flash or PSRAM"),
        ("esp32", "bridge", 14, "active at boot"),
        ("esp32", "led", 3, "serial console"),
        ("esp32", "keepalive", 39, "input only"),
        ("esp32", "button", 39, "input only"),
        ("esp32", "button", 19, "cannot wake"),
        ("esp32", "battery", 26, "not on ADC1"),
        ("esp32", "led", 24, "no such pin"),
        ("esp32", "bridge_a", 19, "unknown"),
        ("esp32-direct", "bridge_b", 18, "shared"),
        ("esp32s3", "bridge", 46, "strapping"),
        ("esp32s3", "sda", 35, "flash or PSRAM"),
        ("esp32s3", "led", 19, "USB"),
        ("esp32s3", "boost", 18, "active at boot"),
        ("esp32s3", "sense_current", 15, "not on ADC1"),
        ("esp32s3", "button", 40, "cannot wake"),
    ],
)
def test_check_rejects_a_bad_pin(name, signal, pin, reason):
    profile = load(name)
    profile["pins"][signal] = pin
    assert f"{signal}: {reason}" in problems(profile)


def test_check_rejects_a_missing_signal():
    profile = load("esp32")
    del profile["pins"]["keepalive"]
    assert list(problems(profile)) == ["keepalive: missing"]


def test_the_foots_own_bus_is_optional_but_not_half_of_it():
    profile = load("esp32")
    del profile["pins"]["foot_sda"]
    assert list(problems(profile)) == ["foot_sda: missing"]
    del profile["pins"]["foot_scl"]
    assert list(problems(profile)) == []


def test_wiring_diagram_shows_the_profiles_pins():
    drawn = {
        tuple(label.text for label in group.findall("{*}text"))
        for group in ElementTree.parse(BOARD / "wiring.svg").iterfind(".//{*}g[@class='pin']")
    }
    esp32, esp32s3 = (load(chip)["pins"] | load(f"{chip}-direct")["pins"] for chip in ("esp32", "esp32s3"))
    assert drawn == {(signal, str(esp32[signal]), str(esp32s3[signal])) for signal in esp32}
