import pytest
from hypothesis import given
from hypothesis import strategies as st

from fes.errors import Damaged, Refused
from fes.store.parameters import DEFAULT, HIGH, LOW, NAME, TABLE
from fes.store.settings import Settings, from_text, to_text

FITTED = {"current_ma": "30", "threshold_us": "80", "tolerance_us": "200"}


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row[NAME])
def test_every_value_survives_as_text(row):
    assert row[LOW] <= row[DEFAULT] <= row[HIGH]
    values = list(range(row[LOW], row[HIGH] + 1))
    assert [from_text(row, to_text(row, value)) for value in values] == values


@pytest.mark.parametrize(
    ("name", "text", "held"),
    [
        ("alpha", "0,25", 25),
        ("alpha", ".5", 50),
        ("alpha", "0.300", 30),
        ("kp", "1.000", 1000),
        ("target_pitch_deg", "17,5", 175),
        ("target_ankle_deg", "-0,5", -5),
        ("target_ankle_deg", "+15", 150),
        ("current_ma", "25.0", 25),
        ("current_ma", "025", 25),
        ("mode", "paper", 1),
    ],
)
def test_spellings(name, text, held):
    settings = Settings()
    settings.change(name, text)
    assert getattr(settings, name) == held


@pytest.mark.parametrize(
    "text", ["51", "-1", "2.5", "1e1", "nan", "", ".", "1_0", "0x10", "1,000", "٣", "1.2.3"]
)
def test_a_bad_value_is_refused_with_the_range(text):
    settings = Settings.from_dict(FITTED)
    with pytest.raises(Refused, match=r"current_ma must be 0\.\.50 mA"):
        settings.change("current_ma", text)
    assert settings.current_ma == 30


@pytest.mark.parametrize(
    ("name", "text", "allowed"),
    [
        ("threshold_us", "201", "20..200"),
        ("tolerance_us", "79", "80..400"),
        ("intensity_pct", "59", "60..100"),
    ],
)
def test_an_inconsistent_value_is_refused_with_what_would_do(name, text, allowed):
    with pytest.raises(Refused, match=allowed):
        Settings.from_dict(FITTED).change(name, text)


@pytest.mark.parametrize("name", ["current_ma", "tolerance_us"])
def test_anyone_lowers_a_limit_but_only_a_clinician_raises_it_and_only_paused(name):
    settings = Settings.from_dict(FITTED)
    was = getattr(settings, name)
    settings.change(name, str(was - 1), clinician=False, paused=False)
    with pytest.raises(Refused, match="clinician"):
        settings.change(name, str(was), clinician=False, paused=True)
    with pytest.raises(Refused, match="paused"):
        settings.change(name, str(was), clinician=True, paused=False)
    assert getattr(settings, name) == was - 1


def test_only_a_clinician_makes_a_fitting_and_a_default_is_never_stored_as_one():
    settings = Settings()
    settings.change("tolerance_us", "150", clinician=False)
    settings.change("current_ma", "20")
    assert Settings.from_dict(settings.to_dict()).unset == ["threshold_us", "tolerance_us"]


def test_intensity_scales_the_span_above_threshold():
    assert Settings.from_dict(FITTED | {"intensity_pct": "75"}).ceiling_us() == 170


@pytest.mark.parametrize("change", [{"current_ma": "99"}, {"threshold_us": "300"}, {"mode": "turbo"}])
def test_stored_values_are_checked(change):
    with pytest.raises(Damaged):
        Settings.from_dict(FITTED | change)


@given(
    st.lists(st.tuples(st.sampled_from([row[NAME] for row in TABLE]), st.text("0123456789.,-", max_size=4)))
)
def test_no_series_of_changes_leaves_settings_that_would_not_load(changes):
    settings = Settings.from_dict(FITTED)
    for name, text in changes:
        before = settings.to_dict()
        try:
            settings.change(name, text)
        except Refused:
            assert settings.to_dict() == before
    assert Settings.from_dict(settings.to_dict()).to_dict() == settings.to_dict()


@pytest.mark.parametrize("text", ["-15.1", "16", "-", "--1", "-+1", "1-", "", "x", "-0.15"])
def test_no_bad_text_passes_for_a_negative_angle(text):
    with pytest.raises(Refused, match=r"must be -15\.\.15 deg"):
        Settings().change("target_ankle_deg", text)
