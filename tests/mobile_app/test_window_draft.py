"""A conversion's draft and its notes, in the real window."""

import numpy as np
from PIL import Image

import engine
import focalfmt
from mobile_app.library import Library
from tests.mobile_app.gardens import garden_frames
from tests.mobile_app.likeness import difference


def settings(app):
    """The words on the sliders, and the part of the screen that the picture fills."""
    state = app.ask()
    values = [text for text in state["texts"] if text[0].isdigit()]
    return values, state["controls"]["Picture"]


def test_a_draft_can_be_used_at_once_and_is_swapped_for_the_finished_picture(start, tmp_path):
    frames = garden_frames(tmp_path / "burst", size=(320, 240))
    with start(trouble="hold_draft") as app:
        app.ask(drop=[str(frames[0].parent)])
        app.see("Draft")
        app.tap("Cancel")
        app.see("Not converted")
        assert list((app.library / "pictures").iterdir()) == []
        app.tap("burst")
        app.tap("Convert")

        app.see("Draft")
        app.tap("Picture", 0.5, 0.1)
        app.tap("Aperture", 0.9)
        app.ask(pinch=[(170, 422), (220, 422), (160, 422), (230, 422)])
        app.tap("Back")
        app.see("Converting")
        app.tap("burst")
        app.see("Draft")
        draft, before = app.picture(), settings(app)
        assert len(draft) > 1.3 * 390 * 3 / 4
        app.tap("Save")
        app.see("once it is finished")
        assert not list(tmp_path.glob("Pictures/*/*")) and (app.library / "shots/burst").exists()

        (tmp_path / "go").touch()
        app.finished()
        assert settings(app) == before
        assert 0 < difference(app.picture(), draft) < 10
        app.tap("Notes")
        assert "Left out blurred.jpg." in str(app.see("The focus hardly changes")["texts"])
    file = app.library / "pictures/burst.fstk"
    view = Library(app.library).last_viewing(file, 4).view
    expected = engine.Refocuser(focalfmt.read(file)).render_view(view)
    with Image.open(tmp_path / "Pictures/focalfmt/burst.jpg") as saved:
        assert saved.size == expected.shape[1::-1] and difference(np.asarray(saved), expected) < 1.5
