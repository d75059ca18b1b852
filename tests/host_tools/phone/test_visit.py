"""A whole clinic visit in the browser, through `toeup phone --serve`, against a virtual unit."""

import re
import ssl
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from fes.store import record
from support.flashing import isolate
from support.phone import SCREEN, look, needs_chromium
from toeup.client.profile import read_label, read_profile

SHANK = "virtual:units/shank"


@contextmanager
def serving(folder, *options):
    command = [Path(sys.executable).with_name("toeup"), "phone", "--serve", "--https-port", "0", *options]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            said = ""
            while "Ctrl-C" not in said and (line := server.stdout.readline()):
                said += line
            assert "█" in said
            yield re.search(r"https://\S+", said)[0]
        finally:
            server.terminate()


def fit(page):
    page.select_option("[name=leg]", "right")
    page.click("#calibrate-first")
    expect(page.locator("#calibration-stage")).to_have_text("Now walk")
    look(page, "clinician-3-calibrate")
    for _ in range(30):  # 50 mA, so that few steps are needed
        page.evaluate("placing.setCurrent(1)")
    for _ in range(6):
        page.click("#place .up")
    page.click("#place .again")
    expect(page.locator("#place .card").first).to_contain_text("Try 2")
    assert re.fullmatch(r"\d\d° lift", page.text_content("#lift")) and "° out" in page.text_content("#roll")
    assert "° lift" in page.text_content("#best-lift")
    page.locator("#next").scroll_into_view_if_needed()
    look(page, "clinician-1-place")
    page.click("#next")
    for count, mark in ((4, "#mark-threshold"), (6, "#mark-tolerance")):
        for _ in range(count):
            page.click("#pretest .up")
        page.click(mark)
    expect(page.locator("#tolerance")).to_have_text("110 µs")
    look(page, "clinician-2-pretest")
    page.click("#steps :text('Target')")
    page.fill("[name=target_ankle_deg]", "-1")
    page.press("[name=target_ankle_deg]", "Enter")
    look(page, "clinician-4-target")


def last_step_deg(page, button, name):
    page.evaluate("ticks = []")
    page.click(button)
    page.wait_for_function(
        "() => ticks.filter((each, at) => ticks[at - 1]?.swinging && !each.swinging).length > 3"
    )
    page.evaluate("readStatus()")
    look(page, name)
    said = page.text_content("#landing").replace("−", "-")
    page.click("#stop")
    return int(re.search(r"-?\d+", said)[0])


@needs_chromium
@pytest.mark.slow
def test_place_fit_walk_save_and_hand_over(browser, toeup, tmp_path, monkeypatch):
    isolate(monkeypatch, tmp_path / "home")
    assert toeup("flash", "--port", SHANK, "--pair", "wired", cwd=tmp_path).returncode == 0
    data = tmp_path / "units/shank/data"
    pin = record.decode("identity", (data / "identity").read_bytes())["pin"]
    with serving(tmp_path, "--port", SHANK) as url, browser.new_page(**SCREEN) as page:
        # The page's own waits shrink with the virtual unit's time.
        page.add_init_script(
            "{ const wait = setTimeout; window.setTimeout = (f, ms) => wait(f, ms > 2000 ? ms : ms / 10); }"
        )
        page.on("pageerror", lambda error: pytest.fail(str(error)))
        page.goto(url)
        look(page, "wearer-offline")
        page.click("#connect")
        expect(page.locator("#headline")).to_have_text("Not fitted yet")
        page.click("#switch")
        look(page, "clinician-0-pin")
        page.fill("#pin", pin)
        page.press("#pin", "Enter")
        fit(page)
        page.click("#next")
        assert last_step_deg(page, "#watch", "clinician-5-without") < -8
        assert abs(last_step_deg(page, "#walk", "clinician-5-with") + 1) <= 4
        page.click("#next")
        page.click("#save")  # USB, which a virtual unit is on, keeps its role through a walk
        expect(page.locator("#summary dd").last).to_have_text("yes")
        look(page, "clinician-6-save")

        page.click("#next")
        page.fill("#code", "P07")
        page.fill("#note", 'pads 2 cm "up"')
        with page.expect_download() as download:
            page.click("#export")
        download.value.save_as(profile := tmp_path / "p.toml")
        assert read_profile(profile) == record.decode("settings", (data / "settings").read_bytes())
        assert (
            read_profile(profile).items()
            >= {"threshold_us": "50", "aim": "ankle", "target_ankle_deg": "-1"}.items()
        )
        assert read_label(profile)._replace(date="") == ("P07", "right", "", 'pads 2 cm "up"')
        profile.write_text(profile.read_text().replace("ramp_ms = 100", "ramp_ms = 120"))
        page.set_input_files("#import", profile)
        expect(page.locator("#loaded-what")).to_contain_text("P07, right leg")
        look(page, "clinician-profile")
        page.click("#apply")
        expect(page.locator("#message")).to_contain_text("saved")
        assert record.decode("settings", (data / "settings").read_bytes())["ramp_ms"] == "120"

        page.click("#next")
        expect(page.locator("#days tr").last).to_contain_text(re.compile(r"20\d\d-\d\d-\d\d.*%"))
        look(page, "clinician-log")
        page.click("#next")
        look(page, "clinician-more")
        page.click("#switch")
        page.click("#start")
        expect(page.locator("#headline")).to_have_text("Ready to walk")


@needs_chromium
def test_it_listens_on_loopback_alone_and_opens_again_with_the_server_gone(browser, tmp_path, monkeypatch):
    isolate(monkeypatch, tmp_path / "home")
    with browser.new_context(**SCREEN) as context:
        page = context.new_page()
        with serving(tmp_path) as url:
            assert url.startswith("https://127.0.0.1:")
            (certificate,) = (tmp_path / "home").rglob("*.pem")
            assert certificate.stat().st_mode & 0o077 == 0
            with pytest.raises(urllib.error.HTTPError, match="404"):
                urllib.request.urlopen(url + "link", context=ssl.create_default_context(cafile=certificate))
            page.goto(url)
            expect(page.locator("#offline")).to_contain_text("kept on this device")
        page.goto("about:blank")
        page.goto(url)
        assert page.is_visible("#start")


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (["--lan"], "add --serve"),
        (["--serve", "--port", "/dev/ttyUSB0"], "only virtual"),
        (["--serve", "--host", "0.0.0.0"], "use --lan"),
        (["--serve", "--site", "x"], "give one"),
    ],
)
def test_options_that_do_not_go_together(toeup, options, told):
    done = toeup("phone", *options)
    assert done.returncode == 1 and told in done.stderr
