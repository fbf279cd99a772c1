"""Save writes a file as it was spelt, and never over a change that the page has not seen."""

import os

import pytest
from helpers import on_unix

from gisw import InputError, files
from gisw.serve.documents import Changed
from gisw.serve.workspace import Workspace


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.gl"


def opened(path):
    workspace = Workspace()
    return workspace, workspace.give(str(path))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_file_keeps_its_encoding_and_line_ends(path, encoding, line_end):
    path.write_bytes(f"-- café{line_end}main = unit{line_end}".encode(encoding))
    workspace, file = opened(path)
    assert file.text == "-- café\nmain = unit\n"
    workspace.save(file.key, "-- thé\nmain = unit\n", file.stamp)
    assert path.read_bytes() == f"-- thé{line_end}main = unit{line_end}".encode(encoding)


@pytest.mark.parametrize("text", ["-- é ∞", "-- Ã©"])
def test_a_text_that_the_encoding_would_change_is_saved_as_utf_8(path, text):
    path.write_bytes("-- é".encode("cp1252"))
    workspace, file = opened(path)
    workspace.save(file.key, text, file.stamp)
    assert path.read_bytes() == text.encode() and file.text == text


def test_a_stray_line_end_does_not_spread(path):
    path.write_bytes(b"a\nb\r\nc\n")
    workspace, file = opened(path)
    workspace.save(file.key, file.text, file.stamp)
    assert path.read_bytes() == b"a\nb\nc\n"


def test_a_new_file_is_made_only_by_save(path):
    workspace, file = opened(path)
    assert file.text is None and not path.exists()
    workspace.save(file.key, "main = unit", file.stamp)
    assert path.read_text() == "main = unit"


@pytest.mark.parametrize("first", [None, "main = x"])
def test_a_change_on_disk_is_not_overwritten(path, first):
    if first:
        path.write_text(first)
    workspace, file = opened(path)
    seen = file.stamp
    path.write_text("main = y")
    with pytest.raises(Changed):
        workspace.save(file.key, "mine", seen)
    assert path.read_text() == file.text == "main = y"


def test_a_change_just_after_a_save_is_not_taken_for_the_page_s_own(path, monkeypatch):
    workspace, file = opened(path)
    monkeypatch.setattr(files, "write", lambda *_: path.write_text("theirs"))
    stamp = workspace.save(file.key, "mine", file.stamp)
    with pytest.raises(Changed):
        workspace.save(file.key, "mine again", stamp)


@on_unix
def test_what_cannot_be_saved_is_left_as_it_is(path):
    path.write_text("main = unit")
    workspace, file = opened(path)
    for text, complaint in ("\ud800", "cannot hold"), ("x" * 4_000_001, "over the limit"):
        with pytest.raises(InputError, match=complaint):
            workspace.save(file.key, text, file.stamp)
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        workspace.save(file.key, "", file.stamp)
    assert path.read_text() == "main = unit"


@on_unix
def test_a_link_that_was_given_is_kept_and_a_later_one_is_not_followed(path, tmp_path):
    target, other = tmp_path / "target.gl", tmp_path / "other.txt"
    target.write_text("old")
    other.write_text("other")
    path.symlink_to(target)
    workspace, file = opened(path)
    workspace.save(file.key, "new", file.stamp)
    assert path.is_symlink() and target.read_text() == "new"

    os.remove(target)
    target.symlink_to(other)
    workspace.refresh()
    with pytest.raises(InputError, match="has become a link"):
        workspace.save(file.key, "newer", file.stamp)
    assert file.text is None and other.read_text() == "other"
