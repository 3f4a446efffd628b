import pytest

from axislife.streams.quality_flags import Tag, flag_subject, is_good, kepware_tags, names_ua_code, quoted_number

GOOD = [True, 1, 192, 216.0, "192", "0xC0", "Good", "GOOD_LOCAL_OVERRIDE", "OK (0x0)", "true", 0x0096_0000]
GOOD += ["The operation succeeded. StatusGood (0x0)"]
NOT_GOOD = [False, 0, 24, 64, "0", "Bad", "BadCommunicationError", "Uncertain", 0x8000_0000, 0x4090_0000, -2147483648]
NOT_GOOD += ["The node id refers to a node that does not exist. StatusBadNodeIdUnknown (0x80340000)", "Bad (0x0)"]


@pytest.mark.parametrize(
    ("flags", "verdict"), [(GOOD, True), (NOT_GOOD, False), (["", "RUNNING", "NOK", None, 0.97, [1]], None)]
)
def test_flags_of_opc_telegraf_and_kepware_are_judged(flags, verdict):
    assert [flag for flag in flags if is_good(flag) is not verdict] == []


def test_zero_is_good_only_as_an_opc_ua_status_code():
    assert [is_good(0, zero_is_good=names_ua_code(name)) for name in ("StatusCode", "quality")] == [True, False]


def test_a_flag_speaks_for_the_field_that_it_is_named_after_or_else_for_all():
    assert [flag_subject(name) for name in ("Quality", "X_pos.Quality", "xQuality", "x")] == ["", "X_pos", "x", None]


def test_only_a_plain_finite_number_in_quotes_is_a_number():
    assert [quoted_number(text) for text in ("100.625", " -1e3 ", "+.5")] == [100.625, -1000, 0.5]
    assert {quoted_number(text) for text in ("", "nan", "inf", "1e999", "1_0", "1,234", "٣")} == {None}


def test_kepware_tags_have_their_own_times_and_no_value_when_bad():
    values = [{"id": "x", "v": 1.5, "q": True, "t": 5}, {"id": "y", "v": 0, "q": False}]
    assert kepware_tags({"timestamp": 9, "values": values}) == [Tag("x", 5, 1.5), Tag("y", 9, None)]
    assert kepware_tags({"values": [1, 2]}) is None
