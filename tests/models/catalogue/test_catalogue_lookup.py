import pytest
from hypothesis import given
from hypothesis import strategies as st

from axislife.models.catalogue import Part, builtin_catalogue
from axislife.models.errors import InputError

CATALOGUE = builtin_catalogue()


def test_every_part_is_found_by_its_number_in_any_case_and_spacing():
    for part in CATALOGUE.parts:
        for text in (part.name, part.name.lower().replace(" ", ""), f" {part.name.replace('-', ' ')} "):
            assert CATALOGUE.find(text) is part


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("sgh 25-a", "SGH25A"),
        ("ＳＧＨ２５Ａ", "SGH25A"),
        ("SGH25A+ZZ", "SGH25A"),
        ("SGH25ALZZ", "SGH25AL"),
        ("SGH25A-L1000", "SGH25A"),
        ("SGH25A2R1000Z0H", "SGH25A"),
        ("SGS20ASS", "SGS20A"),
        ("SGS20A-SP", "SGS20A"),
        ("SRH35BL-ZB-UP KK", "SRH35BL"),
        ("SVN 12H", "SVN12H"),
        ("SFU2005", "SFNU02005-4"),
        ("SFNU2005", "SFNU02005-4"),
        ("SFU2005-4", "SFNU02005-4"),
        ("SFU1605-C7-500mm", "SFNU01605-4"),
        ("SFU1605-400", "SFNU01605-4"),
        ("SFU1204", "SFU01204-4"),
        ("SFNI2510", "SFNI02510-4"),
        ("SFU R 025 05 T4 D G C5 - 600 - P1 - B2 + N3 N3", "SFNU02505-4"),
        ("G SFU R 025 05 T4 D + N3", "SFNU02505-4"),
        ("SFYR02020B2", "SFY02020-5.6"),
        ("SFA02005", "SFA2005-3.8"),
        ("SFK0802", "SFK00802"),
        ("SFU10020", "SFU10020-4"),
        ("BSH1204", "BSHR01204-3.5"),
        ("XSVR01510B1DGC5-271-P1", "XSVR01510B1"),
        ("SHKK6010", "SHKK6010"),
        ("SHKK 60-10 C-400 A1", "SHKK6010"),
        ("SHKK6010P-400A2-F0CS2", "SHKK6010P-A2"),
        ("SHKK10020-1080", "SHKK10020"),
        ("SLM-60", "SLM60"),
        ("LQCD 20-2LS", "LQCD 20 D"),
        ("lbcr 20 d-2ls/hv6", "LBCR 20 D"),
        ("LBBR 12-LS", "LBBR 12"),
        ("LBBR3-2LS", "LBBR 3"),
        ("LUCT 20 BH-2LS", "LUCT 20 BH"),
        ("LZBU 20 A-2LS x 1200", "LZBU 20 A-2LS"),
        ("LZBU 20 A-2LS/HV6 x 1200", "LZBU 20 A-2LS/HV6"),
        ("LZAU 20/HV6", "LZAU 20-2LS/HV6"),
        ("SM25", "SM 25"),
        ("SMK-L 20", "SMK20L"),
    ],
)
def test_a_number_as_stamped_or_ordered_finds_its_part(text, name):
    assert CATALOGUE.find(text).name == name


@pytest.mark.parametrize(
    "text",
    [
        *("SGH25", "SGS25AS", "SGH15AL", "SGH25CA", "SMS15ASP", "SVN12", "SM25UU", "SM 25 A"),
        *("SFNU25100", "SFU1605-3", "SFU1605T3", "SFV2005B2", "SFV2005-B1", "SFV2005C1", "SFU200"),
        *("SHKK60", "SHKK6020", "SHKK4001-S1", "LBCT 25 A", "LBCR 200", "LZBU 20", "", "-"),
    ],
)
def test_a_number_that_may_have_other_ratings_is_never_taken_for_a_known_part(text):
    with pytest.raises(InputError):
        CATALOGUE.find(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SGH25", "SGH25A, SGH25AL, SGH25B or SGH25BL"),
        ("SFY2020", "several parts: SFY02020-3.6 or SFY02020-5.6"),
        ("SHG25A", "Did you mean .*SGH25A"),
        ("SFU1605-3", "Did you mean .*SFNU01605-4"),
        ("SMS20A", "no ratings"),
        ("6204ZZ", "`catalogues`"),
    ],
)
def test_a_refusal_says_what_to_type(text, message):
    with pytest.raises(InputError, match=message):
        CATALOGUE.find(text)


def test_an_order_code_gives_the_rail_length_and_grade():
    assert CATALOGUE.find("SHKK6010-400A1").values["rail_length"] == 0.4
    assert CATALOGUE.find("SFUR02505T4DFC10-600").values["grade"] == "C10"
    assert "grade" not in CATALOGUE.find("SFU2505").values


def test_a_preload_in_an_order_code_is_not_dropped_in_silence():
    assert "preload Z1" in CATALOGUE.find("SGH25A-Z1-H").note
    assert "preload Z0" in CATALOGUE.find("SRH25A-Z0").note
    assert "preload P2" in CATALOGUE.find("SFU2505-600-P2").note
    assert CATALOGUE.find("SGH25A-Z0-H").note == ""


@given(st.text(st.characters(exclude_categories=["Cs"]), max_size=120) | st.text("SGHFULBR025A-/ .", max_size=20))
def test_any_text_is_a_part_or_a_clear_refusal(text):
    try:
        assert CATALOGUE.find(text).name in {part.name for part in CATALOGUE.search(text)}
    except InputError as refusal:
        assert text in str(refusal)


def test_a_users_part_wins_over_a_built_in_number_or_short_form():
    guide, screw = Part("sgh 25a", "profile_guide", "Other"), Part("SFU2005", "ball_screw", "Other")
    catalogue = CATALOGUE.extended([guide, screw])
    assert catalogue.find("SGH25A-ZZ") == guide
    assert catalogue.find("SFU2005-C7").maker == "Other"
    assert catalogue.find("SFNU02005-4").maker == "SLM"
    assert len(catalogue.parts) == len(CATALOGUE.parts) + 1
    assert CATALOGUE.find("SGH25A").maker == "SLM"


def test_search_matches_number_kind_and_maker():
    def names(text):
        return [part.name for part in CATALOGUE.search(text)]

    assert CATALOGUE.search("") == list(CATALOGUE.parts)
    assert names("sgh25") == ["SGH25A", "SGH25AL", "SGH25B", "SGH25BL"]
    assert names("SFU2005") == ["SFNU02005-4"]
    assert names("SM 25") == ["SM 25"]
    assert names("LQCD 20-2LS") == ["LQCD 20 D"]
    assert "SFNI02510-4" in names("2510")
    assert names("no such thing") == []
    assert {(p.maker, p.kind) for p in CATALOGUE.search("ewellix plain")} == {("Ewellix", "plain_bushing")}
    assert {p.kind for p in CATALOGUE.search("ball screw")} == {"ball_screw"}
