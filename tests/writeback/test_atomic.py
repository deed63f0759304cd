import os
import subprocess
import sys
from pathlib import Path

import pytest

from findings import OutputError
from writeback.atomic import write_all, write_atomic

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs modes and links")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_bytes_text_and_functions(tmp_path):
    (tmp_path / "a").write_bytes(b"earlier")
    write_all({tmp_path / "a": b"1", tmp_path / "b": "ü\n", tmp_path / "c": lambda stream: stream.write(b"3")})
    assert contents(tmp_path) == {"a": b"1", "b": "ü\n".encode(), "c": b"3"}


def test_the_output_may_be_the_input(tmp_path):
    path = tmp_path / "a"
    path.write_bytes(b"in")
    write_atomic(path, lambda stream: stream.write(path.read_bytes() + b"out"))
    assert contents(tmp_path) == {"a": b"inout"}


@pytest.mark.parametrize(("fault", "raised"), [(OSError(28, "No space"), OutputError), (KeyError(), KeyError)])
def test_a_failing_writer_changes_nothing(tmp_path, fault, raised):
    def fail(stream):
        stream.write(b"half")
        raise fault

    (tmp_path / "a").write_bytes(b"earlier")
    with pytest.raises(raised):
        write_all({tmp_path / "a": b"new", tmp_path / "b": fail})
    assert contents(tmp_path) == {"a": b"earlier"}


@pytest.mark.parametrize("locked", "acd")
def test_a_file_that_is_open_elsewhere_undoes_the_others(tmp_path, monkeypatch, locked):
    replace = Path.replace

    def refuse(path, target):
        if Path(target).name == locked:
            raise PermissionError
        return replace(path, target)

    for name in "acd":
        (tmp_path / name).write_bytes(b"earlier")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(OutputError, match="open in another program"):
        write_all({tmp_path / name: b"new" for name in "abcd"})
    assert contents(tmp_path) == dict.fromkeys("acd", b"earlier")


def test_a_file_that_is_open_in_excel_leaves_nothing_behind(tmp_path, monkeypatch):
    """As on Windows, the open file can be neither replaced nor removed under any of its names."""
    for name in "ab":
        (tmp_path / name).write_bytes(b"earlier")
    locked = (tmp_path / "a").stat().st_ino

    def guarded(call):
        def refuse(*paths, **options):
            if any(Path(path).exists() and Path(path).stat().st_ino == locked for path in paths):
                raise PermissionError
            return call(*paths, **options)

        return refuse

    for call in ("replace", "unlink"):
        monkeypatch.setattr(os, call, guarded(getattr(os, call)))
    with pytest.raises(OutputError, match="open in another program"):
        write_all({tmp_path / name: b"new" for name in "ab"})
    assert contents(tmp_path) == dict.fromkeys("ab", b"earlier")


def test_a_later_run_clears_a_killed_runs_files_and_no_others(tmp_path):
    script = "import os, sys, writeback.atomic as a; a.write_atomic(sys.argv[1], lambda stream: os._exit(9))"
    subprocess.run([sys.executable, "-c", script, tmp_path / "a"], cwd=Path(__file__).parents[2])
    assert len(contents(tmp_path)) == 1
    others = {".ifcpipes-notes.tmp": 0, ".ifcpipes-00000000-1-ab.tmp": 2e9, ".ifcpipes-0123456789ab.tmp": 0}
    for name, time in others.items():
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (time, time))
    write_atomic(tmp_path / "a", lambda stream: write_atomic(tmp_path / "b", b""))
    assert contents(tmp_path).keys() == {"a", "b", *list(others)[:2]}


def test_a_name_that_ends_like_a_folder_is_no_file(tmp_path):
    with pytest.raises(OutputError, match="is a folder"):
        write_atomic(f"{tmp_path}/results/", b"")


@pytest.mark.parametrize(("name", "cause"), [("none/b", "does not exist"), (".", "is a folder"), ("a", "two outputs")])
def test_wrong_paths(tmp_path, name, cause):
    with pytest.raises(OutputError, match=cause):
        write_all([(tmp_path / "a", b""), (tmp_path / name, b"")])
    assert contents(tmp_path) == {}


@posix_only
def test_modes_and_links_stay(tmp_path):
    earlier, link, usual = tmp_path / "earlier", tmp_path / "link", tmp_path / "usual"
    earlier.touch(0o640)
    usual.touch()
    link.symlink_to(earlier)
    write_all({link: b"1", tmp_path / "new": b"2"})
    assert (link.is_symlink(), earlier.read_bytes(), earlier.stat().st_mode & 0o777) == (True, b"1", 0o640)
    assert (tmp_path / "new").stat().st_mode == usual.stat().st_mode


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomic(pipe, b"1")
        assert (reader.read(), pipe.is_fifo()) == (b"1", True)
