"""A user's files are never lost, and a run delivers all of its own or none."""

import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import cadbal
from cadbal.fea.exporters import EXPORTERS
from cadbal.notes import Notes
from cadbal.output.files import RECORD, Delivery, commit
from tests.parts import disc, step, two_discs
from tests.support import SAMPLES, cli, contents, has, refused

GRADE = {"material": "steel", "rpm": 3000, "grade": 2.5}
LUMPED = SAMPLES / "lumped.toml"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    cadbal.balance(two_discs(), folder := tmp_path_factory.mktemp("first"), **GRADE)
    return folder


@pytest.fixture
def out(first_run, tmp_path):
    """A folder with two counterweights in it, copied so that no file keeps its date."""
    return shutil.copytree(first_run, tmp_path / "out", copy_function=shutil.copyfile)


def leaves_alone(folder, code, run):
    before = contents(folder)
    with refused(code):
        run()
    assert contents(folder) == before


@pytest.mark.parametrize("flag", ["--junit", "--markdown", "--report"])
@pytest.mark.parametrize("target", ["part.step", "job.toml", "notes.md"])
def test_a_report_never_replaces_the_model_the_job_or_any_other_file(flag, target, tmp_path):
    shutil.copy(SAMPLES / "pump-rotor.step", tmp_path / "part.step")
    (tmp_path / "job.toml").write_text('[model]\nfile = "part.step"\n')
    (tmp_path / "notes.md").write_text("mine")
    before = contents(tmp_path)
    done = cli("check", "job.toml", flag, target, cwd=tmp_path)
    assert (done.returncode, "would be overwritten" in done.stderr, contents(tmp_path)) == (2, True, before)


@pytest.mark.slow
def test_a_report_replaces_its_own_earlier_self_until_that_is_edited(tmp_path):
    def codes():
        flags = (["--junit", "j.xml"], ["--markdown", "m.md"], ["--report", "r.html"])
        return [cli("check", LUMPED, *flag, cwd=tmp_path).returncode for flag in flags]

    assert codes() + codes() == [0] * 6
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes() + b"Seen, and agreed.")
    edited = contents(tmp_path)
    assert (codes(), contents(tmp_path)) == ([2] * 3, edited)


def test_one_file_cannot_be_two_reports(tmp_path):
    done = cli("check", LUMPED, "--junit", "a", "--markdown", "./a", cwd=tmp_path)
    assert (done.returncode, contents(tmp_path)) == (2, {})


def test_an_input_is_never_overwritten(out):
    leaves_alone(out, "would-overwrite-input", lambda: cadbal.balance(out / "balanced.step", out))


def test_a_drawing_that_cadbal_did_not_write_is_kept(tmp_path):
    (tmp_path / "drawing.pdf").write_text("mine")
    leaves_alone(tmp_path, "would-overwrite", lambda: cadbal.balance(disc(), tmp_path))


@pytest.mark.parametrize("name", ["operations.csv", "result.json", "report.html"])
def test_an_edited_file_is_not_replaced_whatever_its_size_and_date(name, out):
    path, status = out / name, (out / name).stat()
    path.write_bytes(path.read_bytes()[:-3] + b"xyz")
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    leaves_alone(out, "would-overwrite", lambda: cadbal.balance(disc(), out))


def test_a_link_is_not_written_through(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    (tmp_path / "result.json").symlink_to("mine.txt")
    leaves_alone(tmp_path, "would-overwrite", lambda: cadbal.balance(LUMPED, tmp_path))


def test_earlier_weights_go_but_edited_ones_measurements_and_strangers_stay(out):
    cadbal.field(SAMPLES / "field.toml", out)  # whose result.json lists no weight
    (out / "counterweight-2.dxf").write_text("with my own holes")
    (out / "counterweight-9.step").write_text("mine")
    measurements = (out / "coefficients.json").read_bytes()
    result = cadbal.balance(disc(), out, method="drill")
    kept = {"counterweight-2.dxf", "counterweight-9.step", "coefficients.json", RECORD}
    assert set(contents(out)) == {*result.outputs, *kept}
    assert (out / "coefficients.json").read_bytes() == measurements
    assert (out / "counterweight-2.dxf").read_text() == "with my own holes"
    assert has(result, "earlier-file-kept", name="counterweight-2.dxf")


def test_loads_beside_the_weights_remove_nothing(out):
    before = contents(out)
    cadbal.loads(out / "balanced.toml", out, formats=["nastran"])
    assert {name for name, content in before.items() if contents(out)[name] != content} <= {
        RECORD, "result.json", "stations.csv"
    }  # fmt: skip


def test_a_record_cannot_name_a_file_outside_its_folder(out):
    shutil.copy(out / "drawing.pdf", outside := out.parent / "drawing.pdf")
    record = json.loads((out / RECORD).read_text())
    record["sha256"]["../drawing.pdf"] = record["sha256"]["drawing.pdf"]
    (out / RECORD).write_text(json.dumps(record))
    cadbal.balance(LUMPED, out)
    assert outside.exists()
    (out / RECORD).write_text("{")
    leaves_alone(out, "record-damaged", lambda: cadbal.balance(LUMPED, out))


def fail_one_write(monkeypatch, folder, number, error):
    """Of all that make, copy, rename or remove something in the folder, the call of this number fails."""
    calls = itertools.count()

    def guard(owner, name):
        real = getattr(owner, name)

        def call(*arguments, **keywords):
            paths = [path for path in arguments if isinstance(path, Path)]
            tidying = keywords.get("missing_ok")
            if any(path.is_relative_to(folder) for path in paths) and not tidying and next(calls) == number:
                if name in ("copyfile", "write_bytes"):
                    paths[-1].write_text("half of it")
                raise error
            return real(*arguments, **keywords)

        monkeypatch.setattr(owner, name, call)

    for name in ("mkdir", "write_bytes", "replace", "unlink"):
        guard(Path, name)
    guard(shutil, "copyfile")


@pytest.mark.slow
@pytest.mark.parametrize("where", ["out", "new/deeper"])
def test_each_write_of_a_run_fails_in_turn(where, out, tmp_path):
    (out / "notes.txt").write_text("mine")
    before, folder = contents(tmp_path), tmp_path / where
    for number in itertools.count():
        with pytest.MonkeyPatch.context() as patch:
            fail_one_write(patch, tmp_path, number, PermissionError(13, "It is open in another program"))
            try:
                result = cadbal.balance(LUMPED, folder)
                break
            except cadbal.CadbalError as error:
                assert "It is open in another program" in str(error) and "Nothing was changed" in str(error)
        assert contents(tmp_path) == before
    assert number >= 2 * len(result.outputs)
    assert set(contents(folder)) - {"notes.txt"} == {*result.outputs, RECORD}


def test_ctrl_c_at_any_write_leaves_the_folder_as_it_was(tmp_path):
    (tmp_path / "replaced").write_text("old"), (tmp_path / "removed").write_text("old")
    before = contents(tmp_path)
    for number in itertools.count():
        with pytest.MonkeyPatch.context() as patch:
            fail_one_write(patch, tmp_path, number, KeyboardInterrupt())
            try:
                commit({tmp_path / "replaced": b"new", tmp_path / "removed": None, tmp_path / "a/b": b"new"})
                break
            except KeyboardInterrupt:
                assert contents(tmp_path) == before
    assert number >= 6 and contents(tmp_path) == {"replaced": b"new", "a": False, "a/b": b"new"}


def test_init_replaces_nothing(tmp_path):
    (tmp_path / "a.toml").write_text("mine")
    assert cli("init", step(disc(), tmp_path / "a.step")).returncode == 2
    assert (tmp_path / "a.toml").read_text() == "mine"


@pytest.mark.parametrize("existed", [False, True])
def test_a_file_that_is_saved_while_cadbal_runs_is_kept(existed, tmp_path):
    path = tmp_path / "notes.md"
    if existed:
        cli("check", LUMPED, "--markdown", path)
    delivery = Delivery(Notes())
    delivery.claim_file(path)
    path.write_text("mine")
    leaves_alone(tmp_path, "changed-while-running", lambda: delivery.deliver({path: b"report"}))


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot defer a termination")
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGHUP"])
def test_a_request_to_stop_waits_for_the_delivery(stop, tmp_path):
    (tmp_path / "replaced").write_text("old"), (tmp_path / "removed").write_text("old")
    script = f"""
import os, signal
from pathlib import Path
from cadbal.output import files
signal.signal(signal.{stop}, signal.SIG_DFL)
swap = files._swap
files._swap = lambda *paths: (swap(*paths), os.kill(os.getpid(), signal.{stop}))
files.commit({{Path("removed"): None, Path("replaced"): b"new"}})
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False)
    assert (done.returncode, contents(tmp_path)) == (-signal.Signals[stop], {"replaced": b"new"})


def test_an_exporter_may_write_into_folders(tmp_path, monkeypatch):
    def write(loads, folder):
        (folder / "decks").mkdir()
        (folder / "decks/a.txt").write_text("deck")
        return [folder / "decks/a.txt"]

    monkeypatch.setattr(type(EXPORTERS.load("nastran")), "write", staticmethod(write))
    for _ in range(2):
        result = cadbal.loads(LUMPED, tmp_path, formats=["nastran"], rpm=100)
    assert (result.files["deck"], (tmp_path / "decks/a.txt").read_text()) == ("decks/a.txt", "deck")
    cadbal.balance(LUMPED, tmp_path)
    assert not (tmp_path / "decks/a.txt").exists()


def test_coefficients_from_other_measurements_are_set_aside(tmp_path):
    job = tomllib.loads((SAMPLES / "field.toml").read_text())
    cadbal.field(job, tmp_path)
    first = (tmp_path / "coefficients.json").read_bytes()
    assert not cadbal.field(job, tmp_path).warnings
    job["field"]["initial"][0] = "5@100"
    assert has(cadbal.field(job, tmp_path), "coefficients-moved")
    assert contents(tmp_path / "cadbal-earlier") == {"coefficients.json": first}
    assert (tmp_path / "coefficients.json").read_bytes() != first


def test_weights_that_a_run_leaves_in_place_are_named(out):
    assert has(cadbal.field(SAMPLES / "field.toml", out), "earlier-files")


def test_an_error_replaces_the_earlier_verdict_in_a_report(tmp_path):
    cli("check", LUMPED, "--limit", "1e9", "--report", report := tmp_path / "r.html")
    assert "<b>PASS</b>" in report.read_text()
    (bad := tmp_path / "bad.toml").write_text("[rotor]\nrmp = 1")
    assert cli("check", bad, "--report", report).returncode == 2
    page = report.read_text()
    assert "Did you mean" in page and "<b>ERROR</b>" in page and "<b>PASS</b>" not in page
