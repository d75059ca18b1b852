"""The page against the firmware's console over BLE at MTU 23."""

from contextlib import contextmanager

import pytest

from fes.store.parameters import NAME, TABLE
from fes.unit.faults import FAULTS
from fes.unit.states import STATES
from support.console import PIN, Bench, walker
from support.phone import FAKE_BLUETOOTH, SCREEN, App, look, needs_chromium
from toeup.phone.page import build
from toeup.phone.words import WORDS
from toeup.shim import stage

pytestmark = needs_chromium


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    path = tmp_path_factory.mktemp("phone") / "toeup.html"
    path.write_bytes(build(hosted=False))
    return path.as_uri()


@pytest.fixture
def connected(browser, url):
    @contextmanager
    def connect(*arguments, **options):
        problems = []
        with browser.new_page(**SCREEN) as page, Bench(*arguments, **options) as bench:
            page.add_init_script(FAKE_BLUETOOTH)
            page.on("pageerror", lambda error: problems.append(error))
            page.on("request", lambda request: request.url == url or problems.append(request.url))
            page.goto(url)
            app = App(page, bench)
            page.click("#connect")
            app.until(lambda: "%" in app.text("#intensity-now"))
            yield app
        assert not problems

    return connect


def unlock(app):
    app.tap("#switch")
    app.enter("#pin", PIN)
    app.until(lambda: app.page.is_visible("#visit"))


def test_every_state_and_fault_has_plain_words():
    assert {*STATES, *(row[0] for row in FAULTS)} - WORDS.keys() == {"fault"}


def test_the_wearer_has_all_on_the_first_screen_and_is_told_what_to_do(connected):
    with connected(walker(), setup="two_units") as app:
        page, unit = app.page, app.bench.unit
        app.bench.foot.battery_mv = 3450
        app.tap("#start")
        app.until(lambda: "foot battery is low" in app.text("#advice") and app.bench.pulses)
        assert [app.text(f"#{name}") for name in ("headline", "battery", "foot-battery")] == [
            "Ready to walk",
            "60%",
            "5%",
        ]
        boxes = [
            page.locator(f"#{name}").bounding_box()
            for name in ("weaker", "intensity", "stronger", "start", "stop")
        ]
        assert all(
            box["y"] > 300 and box["y"] + box["height"] <= 640 and min(box["height"], box["width"]) > 56
            for box in boxes
        )
        assert boxes[3]["y"] + boxes[3]["height"] < boxes[4]["y"]
        look(page, "wearer-walking")

        page.touchscreen.tap(boxes[1]["x"] + 2, boxes[1]["y"] + 25)
        app.until(lambda: unit.settings.intensity_pct == 60 and app.text("#intensity-now") == "60%")
        app.exchange(0.5)
        app.exchange(0.1)
        app.tap("#stronger")
        app.until(lambda: unit.settings.intensity_pct == 70)
        assert unit.walking

        app.bench.shank.stage.load_ohm = stage.OPEN_OHM
        app.until(lambda: app.text("#headline") == "Stopped: a pad is loose")
        look(page, "wearer-fault")
        app.until(lambda: unit.panel.minute() > 14_000_000)  # it has been given the date


def test_stop_works_from_the_foot_of_the_page_with_replies_overdue(connected):
    with connected(walker()) as app:
        app.tap("#start")
        app.tap("#more summary")
        app.until(lambda: app.bench.unit.armed)
        app.page.evaluate("scrollTo(0, document.body.scrollHeight)")
        app.phone.buffers = 0
        app.page.evaluate("() => { ask('help') }")
        app.page.mouse.click(180, 590)
        app.exchange(0.1)
        assert not app.bench.unit.armed


def test_no_tap_gives_more_than_one_step_beyond_what_was_felt(connected):
    with connected(fitted=False) as app:
        page, pulses = app.page, app.bench.pulses
        assert app.text("#headline") == "Not fitted yet" and page.is_disabled("#start")
        unlock(app)
        assert "not set" in app.text("#summary") and "200" not in app.text("#summary")
        names = page.evaluate("[...document.querySelectorAll('#clinician [name]')].map(field => field.name)")
        assert not {"current_ma", "threshold_us", "tolerance_us"} & set(names)
        assert len(
            {
                *names,
                "threshold_us",
                "intensity_pct",
                *page.evaluate("[...document.querySelectorAll('#wearer [name]')].map(field => field.name)"),
            }
        ) == len(TABLE)

        app.tap("#place .up")
        for _ in range(3):
            page.evaluate("document.querySelector('#place .up').click()")  # a nervous finger
        app.tap("#place .up")
        app.until(lambda: pulses[-1][1] == 30)
        app.tap("#stop")
        app.until(lambda: "cut short" in app.text("#message"))
        assert "30 µs" in app.text("#place .up")
        app.tap("#place .more")
        app.tap("#place .up")
        app.until(lambda: round(pulses[-1][2]) == 21)
        assert list(dict.fromkeys((width, round(ma)) for _, width, ma in pulses)) == [
            (20, 20),
            (30, 20),
            (20, 21),
        ]


def test_parameters_obey_the_units_rules_and_the_wearers_cannot_pass_the_prescription(connected):
    with connected() as app:
        settings = app.bench.unit.settings
        unlock(app)
        app.tap("#steps :text('More')")
        app.enter("[name=alpha]", "0,25")
        app.enter("[name=ramp_ms]", "2;start")
        app.enter("[name=frequency_hz]", "70")
        app.until(
            lambda: (
                "at most 50 Hz" in app.text("#message")
                and app.page.input_value("[name=frequency_hz]") == "20"
            )
        )
        app.tap("#switch")
        app.until(lambda: "not saved" in app.text("#message"))
        app.tap("#more summary")
        app.enter("[name=current_ma]", "50")
        app.until(lambda: "at most 30" in app.text("#message"))
        app.tap("#test")
        app.exchange(1)
        assert (settings.alpha, settings.current_ma, app.bench.pulses) == (25, 30, [])
        app.tap("#test")
        app.until(lambda: app.bench.pulses)
        assert TABLE[0][NAME] in app.text("#status") and "wearer" in app.text("#status")


def test_a_walk_locks_the_clinicians_screen_but_its_plot_goes_on_and_nothing_is_lost(connected):
    with connected(walker()) as app:
        unlock(app)
        app.tap("#steps :text('Target')")
        app.enter("[name=target_pitch_deg]", "17")
        app.tap("#next")
        app.tap("#walk")
        app.until(lambda: "Last step" in app.text("#landing") and app.page.evaluate("ticks.length") > 150)
        drawn = """() => { draw();
            const { data } = plot.getContext("2d").getImageData(40, 0, plot.width - 40, plot.height);
            return [42, 217].map(red => data.some((value, at) => at % 4 == 0 && value == red)); }"""
        assert app.page.evaluate(drawn) == [True, True] and "17°" in app.text("#aimed")
        sent = {round(row.time_s * 100): row for row in app.bench.rows}
        shown = app.page.evaluate("ticks")
        offset = app.bench.unit.ticks - max(sent)
        assert len(shown) > 50 and all(
            each["widthUs"] == (row := sent[each["tick"] - offset]).pulse_us
            and abs(each["pitch"] - row.pitch_deg) < 0.06
            for each in shown
        )
        app.tap("#stop")
        app.tap("#next")
        app.enter("#pin", PIN)
        app.tap("#save")
        app.until(lambda: app.bench.stored("settings")["target_pitch_deg"] == "17")


def test_the_units_text_stays_text_and_a_lost_link_is_plain(connected):
    with connected() as app:
        app.bench.unit.message = markup = "<img src=x onerror=alert(1)><b>bold</b>"
        app.until(lambda: markup in app.text("#status"))
        assert app.page.locator("img, :text-is('bold')").count() == 0
        app.page.evaluate("fake.device.gatt.disconnect()")
        assert app.text("#state") == "offline" and app.page.is_disabled("#stop")
        assert "its button stops it" in app.text("#message")


def test_a_browser_without_web_bluetooth_is_told_the_true_cause(browser, url):
    with browser.new_page(**SCREEN) as page:
        page.add_init_script("delete Navigator.prototype.bluetooth")
        page.goto(url)
        assert page.text_content("#headline") == "No Bluetooth here"
        for agent, secure, cause in (
            ("(iPhone; CPU iPhone OS 18_0) CriOS/130 Safari/604", True, "iPhone"),
            ("(Android 14; Mobile) Firefox/130", False, "Firefox has no"),
            ("(Macintosh) Version/18 Safari/605", True, "iPhone"),  # an iPad: it has a touch screen
            ("(Linux; Android 14) Chrome/130 Mobile", False, "only over HTTPS"),
            ("(Linux; Android 14; wv) Chrome/130 Mobile", True, "inside another app"),
            ("(X11; Linux x86_64) Chrome/130", True, "On Linux"),
        ):
            pretend = """([agent, secure]) => {
                Object.defineProperty(navigator, "userAgent", { value: agent, configurable: true });
                Object.defineProperty(navigator, "maxTouchPoints", { value: 5, configurable: true });
                Object.defineProperty(window, "isSecureContext", { value: secure, configurable: true });
                return bluetoothObstacle(); }"""
            assert cause in page.evaluate(pretend, [agent, secure])
