import unicodedata

import pytest
from PIL import ImageFont

from mobile_app import fonts, wording


@pytest.mark.parametrize("name", ["花园 2", "庭のバラ", "정원 rose"])
def test_a_system_font_draws_each_character_of_a_name(name):
    font = ImageFont.truetype(fonts.font_for(name), 24)
    missing = bytes(font.getmask("\U0010fffd"))
    assert [c for c in name if bytes(font.getmask(c)) == missing] == []


def test_without_such_a_font_kivys_own_are_used(monkeypatch):
    monkeypatch.setattr(fonts, "_system_font", lambda language: None)
    chosen = [fonts.font_for(text) for text in ("Сад", "גן", "花园")]
    assert chosen == [fonts.USUAL, fonts.WIDER, fonts.WIDER]


def test_names_from_a_mac_and_wide_spaces_are_readable():
    assert wording.title(unicodedata.normalize("NFD", "정원\u3000é")) == "정원 é"
