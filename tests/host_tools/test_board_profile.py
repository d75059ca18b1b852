import pytest
from hypothesis import given
from hypothesis import strategies as st

from toeup.board_profile import problems, shipped

GOOD = shipped("esp32", "enable")
WORDS = st.sampled_from(["", "18", "ESP32", "pins"])
ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=3,
)


@pytest.mark.parametrize("chip", ["esp32", "esp32s3"])
@pytest.mark.parametrize("wiring", ["enable", "direct"])
def test_the_shipped_profiles_pass(chip, wiring):
    assert not list(problems(shipped(chip, wiring)))


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"format": 2}, "format: must be 1"),
        ({"chip": "esp32c3"}, "chip: must be esp32 or esp32s3"),
        ({"current_full_scale_ma": 6}, "current_full_scale_ma: must be"),
        ({"sense_mv_per_ma": 0}, "sense_mv_per_ma: must be"),
        ({"sense_mv_per_v": 25.5}, "sense_mv_per_v: must be"),
        ({"batery_divider": 2}, "batery_divider: unknown"),
        ({"pins": GOOD["pins"] | {"bridge": 12}}, "bridge: strapping"),
        ({"pins": GOOD["pins"] | {"led": 18}}, "bridge: shared"),
    ],
)
def test_a_fault_is_named(change, problem):
    assert next(problems(GOOD | change)).startswith(problem)


@given(st.sampled_from([*GOOD, *GOOD["pins"]]), ANYTHING)
def test_a_value_of_the_wrong_kind_is_never_accepted(key, value):
    change = {key: value} if key in GOOD else {"pins": GOOD["pins"] | {key: value}}
    assert list(problems(GOOD | change))
