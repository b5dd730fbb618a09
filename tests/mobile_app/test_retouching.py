import json

import numpy as np
import pytest

import focalfmt
from mobile_app.photo import Photo
from mobile_app.retouching import Retouching
from mobile_app.viewing import Viewing

VIEWING = Viewing(6, ((1.0, 1.0),))
SKY = (0.5, 0.05)


def painted(library, file, depth=0.5):
    work = Retouching(library, file, VIEWING)
    work.choose(depth)
    work.paint([SKY], 0.08)
    return work


def test_edits_outlast_the_app_and_can_all_be_undone(library, garden, garden_file):
    before = garden_file.read_bytes()
    painted(library, garden_file).swap()
    assert Photo.open(library, garden_file).depth_at(SKY) == 4.5
    assert library.last_viewing(garden_file, 6).ranges == ((4, 4),)

    later = Retouching(library, garden_file, VIEWING.swapped())
    later.undo()
    assert Photo.open(library, garden_file).depth_at(SKY) == 0.5 and later.viewing == VIEWING
    later.undo()
    assert np.array_equal(Photo.open(library, garden_file).scene.depth, garden.depth)
    assert garden_file.read_bytes() == before


def test_after_a_swap_the_brush_paints_the_depth_that_it_shows(library, garden_file):
    work = Retouching(library, garden_file, VIEWING)
    work.swap()
    work.choose(1)
    work.paint([SKY], 0.08)
    assert work.easel(refocused=False).depth == work.depth_at(SKY) == 1
    assert Photo.open(library, garden_file).depth_at(SKY) == 1


def test_edits_go_with_a_picture_into_the_library_and_out_of_the_trash(library, garden_file):
    painted(library, garden_file)
    file = library.add(garden_file)
    library.undo(library.delete(file))
    assert Photo.open(library, file).depth_at(SKY) == 0.5


@pytest.mark.parametrize(
    "damage", [{"depth": 6}, {"box": [170, 0, 20, 20]}, {"mask": "AAAA"}, {"box": None}]
)
def test_a_damaged_record_leaves_the_original(library, garden_file, damage):
    painted(library, garden_file)
    record = library.companions(garden_file).edits
    (step,) = json.loads(record.read_text())["steps"]
    record.write_text(json.dumps({"steps": [step | damage]}))
    depth = Photo.open(library, garden_file).scene.depth
    assert np.array_equal(depth, focalfmt.read(garden_file).depth)
