import errno
import os
import queue
import re
import runpy
import tempfile
from pathlib import Path

import pytest
from jnius import JavaException, autoclass

import mobile_app
from mobile_app.android import bridge

CONTENT = bytes(range(256)) * 400


@pytest.fixture
def file(tmp_path):
    (tmp_path / "garden.fstk").write_bytes(CONTENT)
    return tmp_path / "garden.fstk"


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "inbox").mkdir()
    return tmp_path / "inbox"


@pytest.mark.parametrize(("fault", "granted"), [("", True), ("user refuses", False)])
def test_permission_is_asked_for_only_while_it_is_missing(new_phone, fault, granted):
    phone = new_phone(fault)
    phone.permitted = False
    assert [bridge.request_camera_permission() for _ in range(2)] == [granted] * 2
    assert phone.log() == ["asked for android.permission.CAMERA"] * (1 if granted else 2)


def test_picked_files_are_copied_under_usable_names(new_phone, file, inbox):
    phone = new_phone()
    names = ["#Blüte 1.jpg", "#Blüte 1.jpg", "#../a/b.jpg", "#..", "#" + "é" * 300 + ".jpg", ""]
    phone.willChoose([f"content://files{file}{name}" for name in names])
    copies = bridge.pick_files(inbox)
    assert [each.name for each in copies] == [
        *("Blüte 1.jpg", "Blüte 1.jpg", "_a_b.jpg", "picture", "é" * 98 + ".jpg", "garden.fstk")
    ]
    assert len(set(copies)) == len(names)
    assert all(inbox in each.parents and each.read_bytes() == CONTENT for each in copies)
    assert phone.log() == ["OPEN_DOCUMENT */* [OPENABLE] {MULTIPLE=true} 0"]


def test_backing_out_is_no_error(new_phone, file, inbox):
    new_phone()
    assert bridge.pick_files(inbox) == []
    assert bridge.save_to_user(file) is False


@pytest.mark.parametrize(
    ("fault", "message"),
    [("no picker", "no app"), ("access ended", "let it be read"), ("download breaks", "lost")],
)
def test_a_failed_import_is_one_line_and_leaves_nothing(new_phone, file, inbox, fault, message):
    new_phone(fault).willChoose([f"content://files{file}"])
    with pytest.raises(OSError, match=f"^[^\n]*{message}[^\n]*$"):
        bridge.pick_files(inbox)
    assert list(inbox.iterdir()) == []


def test_saving(new_phone, file, inbox):
    phone = new_phone()
    phone.willChoose([f"content://files{inbox}/kept.jpg"])
    assert bridge.save_to_user(file.rename(file.with_suffix(".jpg")))
    assert (inbox / "kept.jpg").read_bytes() == CONTENT
    assert phone.log() == ["CREATE_DOCUMENT image/jpeg [OPENABLE] {TITLE=garden.jpg} 0"]


@pytest.mark.parametrize("refused", [["wt"], ["wt", "rwt"]])
def test_saving_finds_a_mode_that_the_provider_takes(new_phone, file, inbox, refused):
    (inbox / "kept").write_bytes(b"an older and longer document" * len(CONTENT))
    new_phone(*(f"refuses {mode}" for mode in refused)).willChoose([f"content://files{inbox}/kept"])
    assert bridge.save_to_user(file)
    assert (inbox / "kept").read_bytes() == CONTENT


@pytest.mark.parametrize("before", [b"", b"an older document"])
def test_a_provider_that_takes_no_mode_is_left_as_it_was(new_phone, file, inbox, before):
    (inbox / "kept").write_bytes(before)  # the picker makes a new document empty
    phone = new_phone("refuses wt", "refuses rwt", "refuses w")
    phone.willChoose([f"content://files{inbox}/kept"])
    with pytest.raises(OSError, match=r"^this place takes no file \(Read-only\); choose another$"):
        bridge.save_to_user(file)
    assert [each.read_bytes() for each in inbox.iterdir()] == [before] * bool(before)


def test_saving_to_a_full_disk_leaves_no_torn_file(new_phone, file, inbox):
    (inbox / "kept.fstk").write_bytes(CONTENT[:9])
    new_phone("full").willChoose([f"content://files{inbox}/kept.fstk"])
    with pytest.raises(OSError, match="No space") as caught:
        bridge.save_to_user(file)
    assert caught.value.errno == errno.ENOSPC
    assert list(inbox.iterdir()) == []


def shared(phone, file):
    """The address that another app is given."""
    bridge.share(file)
    sent = r"SEND \S+ \[\] {STREAM=(content://org.focalfmt.app.files/.*)} 1"
    return re.fullmatch(sent, phone.log()[-1])[1]


def provider():
    return autoclass("org.focalfmt.SharedFiles")()


def uri(address):
    return autoclass("android.net.Uri").parse(address)


def test_sharing_offers_a_readable_copy_and_clears_old_ones(new_phone, file, tmp_path):
    phone, file = new_phone(), file.rename(file.with_name("50% #1?.fstk"))

    def share():
        return Path(provider().openFile(uri(shared(phone, file)), "r").toString())

    old, recent = share(), share()
    os.utime(old.parent, (0, 0))
    newest = share()
    assert (newest.name, newest.parents[1]) == (file.name, tmp_path / "cache/shared")
    assert newest.read_bytes() == recent.read_bytes() == CONTENT
    assert not old.exists()


@pytest.mark.parametrize(
    ("name", "kind"), [("a b.JPG", "image/jpeg"), ("a.fstk", "application/octet-stream")]
)
def test_the_receiver_learns_a_shared_files_name_size_and_type(new_phone, file, name, kind):
    phone = new_phone()
    address = uri(shared(phone, file.rename(file.with_name(name))))
    row = provider().query(address, ["_data", "_size", "_display_name"], None, None, None)
    assert row.moveToFirst() and row.getColumnIndex("_data") == -1
    assert [row.getString(0), row.getString(1)] == [str(len(CONTENT)), name]
    assert provider().query(address, None, None, None, None).getString(0) == name
    assert provider().getType(address) == kind == phone.log()[-1].split()[1]


def test_only_shared_copies_are_served_and_only_for_reading(new_phone, file, tmp_path):
    address = shared(new_phone(), file)
    (tmp_path / "cache/private").touch()
    folder = address.rpartition("/")[0]
    outside = [f"{folder.rpartition('/')[0]}/../private", f"{folder}/..%2F..%2Fprivate", folder]
    for each, mode in [(address, "w"), (address, "rw"), *((each, "r") for each in outside)]:
        with pytest.raises(JavaException, match="FileNotFoundException"):
            provider().openFile(uri(each), mode)
    assert provider().query(uri(outside[0]), None, None, None, None) is None


def watch(inbox):
    got = queue.Queue()
    bridge.watch_opened_files(lambda: Path(tempfile.mkdtemp(dir=inbox)), got.put, got.put)
    return lambda: got.get(timeout=30)


def test_files_from_other_apps_arrive_at_the_start_and_later(new_phone, file, inbox):
    phone, address = new_phone(), f"content://files{file}"
    phone.launchedBy("VIEW", [f"{address}#first"], 0)
    received = watch(inbox)
    phone.deliver("VIEW", [f"file://{file}"])
    phone.deliver("SEND", [f"{address}-gone"])
    phone.deliver("SEND_MULTIPLE", [f"{address}#a", f"{address}#b"])
    assert [each.name for each in received()] == ["first"]
    assert isinstance(received(), OSError)
    assert [(each.name, each.read_bytes()) for each in received()] == [
        ("a", CONTENT),
        ("b", CONTENT),
    ]


def test_a_start_from_the_recent_apps_does_not_import_again(new_phone, file, inbox):
    phone = new_phone()
    phone.launchedBy("VIEW", [f"content://files{file}#old"], 0x100000)
    received = watch(inbox)
    phone.deliver("SEND", [f"content://files{file}#new"])
    assert [each.name for each in received()] == ["new"]


def test_the_entry_point_keeps_clear_of_the_system_bars_and_starts_the_app(new_phone, monkeypatch):
    phone, log_at_start = new_phone(), []
    monkeypatch.setattr(mobile_app, "run", lambda: log_at_start.append(phone.log()))
    runpy.run_module("mobile_app.android.main", run_name="__main__")
    assert log_at_start == [["fits true"]]
