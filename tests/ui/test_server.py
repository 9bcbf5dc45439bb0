"""The page's server, without a browser: what it refuses, and that it answers as the commands do."""

import io
import json
import os
import signal
import socket
import time
import tomllib
import zipfile
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest
from pytest import approx

import cadbal
from cadbal.ui.answers import reading
from sample_models.machines import assembly
from tests.machines.builders import gearbox
from tests.parts import disc, step
from tests.support import SAMPLES, cli, omega, verdict_of
from tests.ui.driving import Server

JUDGED = {"model": {"material": "steel"}, "rotor": {"rpm": 3000, "grade": "6.3"}}
TETRAHEDRON = meshio.Mesh(10 * np.eye(4, 3), [("tetra", [[0, 2, 1, 3]])])


@pytest.fixture(scope="module")
def server():
    with Server() as running:
        yield running


def line(reply):
    return reply["reading"]["verdicts"][-1]["line"]


def workers(server):
    def children(pid):
        return [
            int(own)
            for task in Path(f"/proc/{pid}/task").iterdir()
            for own in (task / "children").read_text().split()
        ]

    return children(children(server.process.pid)[0])


def test_it_listens_on_the_loopback_address_alone(server):
    table = Path("/proc/net/tcp").read_text() + Path("/proc/net/tcp6").read_text()
    listening = [row[1] for row in map(str.split, table.splitlines()) if row[3] == "0A"]
    assert [own for own in listening if own.endswith(f":{server.port:04X}")] == [
        f"0100007F:{server.port:04X}"
    ]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "127.0.0.1.example:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_other_names_and_origins_are_refused(server, headers):
    sent = {key: value.format(port=server.port) for key, value in headers.items()}
    for method, path in (
        ("GET", "/"),
        ("GET", "/api/choices"),
        ("POST", "/api/upload"),
        ("POST", "/api/look"),
    ):
        assert server.request(method, path, **sent).status == 403
    assert server.request("GET", "/", Host=f"localhost:{server.port}").status == 200


@pytest.mark.parametrize(
    "path",
    ["/static/..%2Fserver.py", "/static/../server.py", "/static/%2Fetc%2Fpasswd", "/made/samples/v8.toml"],
)
def test_no_path_is_served(server, path):
    assert server.request("GET", path).status == 404


@pytest.mark.parametrize(
    "settings",
    [
        {"model": {"file": str(SAMPLES / "fan.step")}},
        {"correction": {"envelope": "fan.step"}},
        {"engine": {"piston": {"file": "piston.step"}}},
        {"loads": {"mesh": "auto"}},
        {"plane": {"position": 1}},
    ],
)
def test_the_page_can_name_no_file(server, settings):
    assert server.start("look", server.sample("pump"), settings).status == 400
    assert server.start("look", str(SAMPLES / "fan.step")).status == 400


def leading_to(kind, folder):
    """An upload that names a sound file in `folder`."""
    if kind == "toml":
        return f'[model]\nfile = "{step(disc(), folder / "outside.step")}"'.encode()
    if kind == "step":
        named = f"#99999=EXTERNAL_SOURCE(IDENTIFIER('{folder}'));\nENDSEC;\nEND-ISO"
        return step(disc(), folder / "outside.step").read_text().replace("ENDSEC;\nEND-ISO", named).encode()
    if kind == "med":
        meshio.write(folder / "outside.med", TETRAHEDRON)
        with h5py.File(folder / "link.med", "w") as file:
            file["ENS_MAA"] = h5py.ExternalLink(folder / "outside.med", "ENS_MAA")
        return (folder / "link.med").read_bytes()
    meshio.write(folder / f"outside.{kind}", TETRAHEDRON)
    if kind == "xdmf":
        return (folder / "outside.xdmf").read_bytes().replace(b"outside.h5", bytes(folder / "outside.h5"))
    return f"*INCLUDE, INPUT={folder / 'outside.inp'}\n".encode()


@pytest.mark.parametrize("kind", ["toml", "inp", "xdmf", "med", "step"])
def test_an_upload_leads_to_no_other_file(server, kind, tmp_path):
    reply = server.run("look", server.upload({f"upload.{kind}": leading_to(kind, tmp_path)}))
    assert reply.keys() == {"error"} and "not among the files that were uploaded" in reply["error"]


def test_files_that_are_dropped_together_find_each_other(server):
    names = ("piston.step", "v8.toml", "v8.step", "rod.step")
    reply = server.run("look", server.upload({name: (SAMPLES / name).read_bytes() for name in names}))
    assert line(reply) == verdict_of(cadbal.check(SAMPLES / "v8.toml"))[1]
    assert reply["bearings"] == [13, 129, 245, 361, 477]


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=20) as raw:
        raw.sendall(
            f"POST /api/upload HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\nContent-Length: {501 * 2**20}\r\n"
            f"Cookie: cadbal-{server.port}={server.token}\r\n"
            "Content-Type: multipart/form-data; boundary=edge\r\n\r\n".encode()
        )
        assert b" 413 " in raw.recv(4096)
    assert server.send_files({f"{number}.stl": b"x" for number in range(201)}).status == 413


@pytest.mark.parametrize(
    ("sent", "kept"),
    [("../../up.step", "up.step"), ("C:\\a\\b.stl", "b.stl"), ("nul.stl", "_nul.stl"), ("Läufer 1.stp",) * 2],
)
def test_an_uploads_name_leads_nowhere(server, sent, kept):
    assert [own["title"] for own in json.load(server.send_files({sent: b"x"}))] == [kept]


@pytest.mark.parametrize(
    ("name", "content"),
    [("cut.step", b"ISO-10303-21;\nHEADER;"), ("empty.stl", b""), ("part.sldprt", b"x"), ("job.toml", b"[")],
)
def test_a_bad_file_gives_the_commands_message(server, name, content, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(name).write_bytes(content)
    with pytest.raises(cadbal.CadbalError) as refusal:
        cadbal.check(name)
    assert server.run("look", server.upload({name: content})) == {"error": str(refusal.value)}


def test_nothing_that_is_remembered_outlives_its_settings(server):
    source, job = server.sample("fan"), {"model": {}, "rotor": {"rpm": 900, "grade": 40}}
    for table, change in (
        ("rotor", {}),
        ("rotor", {"rpm": 30_000}),
        ("rotor", {"bearings": [10, 200]}),
        ("model", {"materials": {"2": "aluminium"}}),
        ("model", {"roles": {"2": "stationary"}}),
    ):
        job[table] |= change
        fresh = reading(cadbal.check(SAMPLES / "fan.step", job=job))
        wording = server.run("look", source, job)["reading"]
        assert wording["verdicts"][0]["line"] == fresh["verdicts"][0]["line"]
        assert wording | {"verdicts": None} == fresh | {"verdicts": None}


def test_the_job_names_its_bodies_so_that_it_fits_a_renumbered_export(server, tmp_path):
    bodies = gearbox()
    assembly(bodies).export(str(model := tmp_path / "gears.step"))
    chosen = {"model": {"materials": {"5": "brass"}}, "rotor": {"shaft": 4, "rpm": 3000, "grade": 6.3}}
    look = server.run("look", server.upload({model.name: model.read_bytes()}), chosen)
    (tmp_path / "job.toml").write_text(look["job"])
    assembly(dict(reversed(bodies.items()))).export(str(model))
    weighed = {own.name: own.material for own in cadbal.check(tmp_path / "job.toml").model.bodies}
    assert weighed == {"fast": "steel", "pinion": "brass"}


def word(reply):
    return reply["reading"]["verdicts"][0]["word"]


def gearbox_job(server, tmp_path, more):
    assembly(gearbox()).export(str(model := tmp_path / "gears.step"))
    job = f'model.file = "gears.step"\nrotor.rpm = 3000\nrotor.grade = 6.3\n{more}'
    return server.upload({"a.toml": job.encode(), model.name: model.read_bytes()})


@pytest.mark.parametrize(
    "more",
    [
        'mass = [{mass = "5 g", radius = 30, angle = 90, position = 50}]',
        'model.mass = "0.9 kg"',
        'rotor.axis = "z"',
    ],
)
def test_what_a_job_says_of_its_shaft_does_not_move_to_another(server, more, tmp_path):
    source = gearbox_job(server, tmp_path, more)
    own, other = (server.run("look", source, {"rotor": {"shaft": shaft}}) for shaft in (2, 4))
    assert word(own) != "INCONCLUSIVE" == word(other)


def test_a_jobs_shaft_is_changed_but_not_spun_about_anothers_axis(server, tmp_path):
    source = gearbox_job(server, tmp_path, 'rotor.shaft = "slow"')
    assert "reading" in server.run("look", source, {"rotor": {"shaft": 4}})
    axis = {"point": [65, 0, 0], "direction": [0, 0, 1]}
    assert word(server.run("look", source, {"rotor": {"axis": axis}})) == "INCONCLUSIVE"


def test_no_verdict_stands_beside_a_role_that_was_not_used(server, tmp_path):
    source = gearbox_job(server, tmp_path, 'rotor.shaft = "fast"\nmodel.roles = {fast = "other-shaft"}')
    refused = server.run("look", source, {"model": {"roles": {"5": "stationary"}}})
    assert "reading" not in refused and "'pinion' (body 5) the role stationary" in refused["error"]


def test_the_slider_has_the_closed_form_of_a_single_cylinder(server):
    (plot,) = server.run("shake", server.sample("single"))["plots"]
    radius = cadbal.check(SAMPLES / "single-crank.toml").crankpins[0].crank_radius_mm
    pull = (0.170 + 0.045 + 0.014 + 0.002 + 0.055) * radius / 1e3 * omega(6000) ** 2
    for percent in (0, 55, 100):
        at_top = plot["r"][percent][0]
        assert at_top == approx(pull * (1 + radius / 105 - percent / 100), rel=1e-3)


@pytest.mark.slow
def test_the_downloaded_job_repeats_it_all(server, tmp_path):
    settings = {
        "rotor": {"rpm": 5000},
        "engine": {"balance_factor": 0.45},
        "correction": {"max_radius": "88 mm"},
    }
    reply = server.run("balance", server.sample("V8"), settings)
    zipfile.ZipFile(
        io.BytesIO(server.request("GET", f"/{reply['folder']}{reply['archive']}").read())
    ).extractall(tmp_path)
    assert tomllib.loads((tmp_path / "job.toml").read_text())["engine"]["balance_factor"] == 0.45
    assert cli("check", "out/balanced.toml", cwd=tmp_path).returncode == 0
    first = json.loads((tmp_path / "out/result.json").read_text())
    again = json.loads(cli("balance", "job.toml", "-o", "out", "--json", cwd=tmp_path).stdout)
    assert (again["corrections"], again["after"]) == (first["corrections"], first["after"])


@pytest.mark.slow
def test_work_shows_progress_and_is_cancelled_without_losing_the_model(server):
    source = server.sample("V8")
    server.run("look", source)
    running = server.start("balance", source)
    assert "progress" in json.loads(running.readline())
    assert "reading" in server.run("look", source, {"rotor": {"rpm": 100}})
    server.request("POST", "/api/cancel/balance")
    assert json.loads(running.read().splitlines()[-1]) == {"cancelled": True}
    assert len(server.start("look", source).read().splitlines()) == 1  # with no step of reading


@pytest.mark.slow
def test_it_outlives_a_crash_follows_its_model_and_leaves_nothing(tmp_path):
    model, temporary = step(disc(), tmp_path / "disc.step"), tmp_path / "temporary"
    temporary.mkdir()
    with Server(model, env=os.environ | {"TMPDIR": str(temporary)}) as own:
        source = own.choices()["given"]["key"]
        os.kill(worker := workers(own)[0], signal.SIGSTOP)  # so that it cannot finish first
        running = own.start("look", source, JUDGED)
        own.choices()  # by this answer the order is given; a worker that dies idle is just replaced
        os.kill(worker, signal.SIGSEGV)
        os.kill(worker, signal.SIGCONT)
        assert "crashed in the CAD kernel" in json.loads(running.read().splitlines()[-1])["error"]
        assert "times the limit" in line(own.run("look", source, JUDGED))
        made, balanced = own.run("balance", source, JUDGED), model.read_bytes()
        step(disc().fuse(disc().rotate((0, 0, 0), (0, 0, 1), 90)), model)
        assert "0.0% of the limit" in line(own.run("look", source, JUDGED))
        packed = own.request("GET", f"/{made['folder']}{made['archive']}").read()
        assert zipfile.ZipFile(io.BytesIO(packed)).read("disc.step") == balanced != model.read_bytes()
        started = workers(own)
        own.process.send_signal(signal.SIGINT)
        assert own.process.wait(20) == 0
    time.sleep(0.2)
    assert not list(temporary.iterdir()) and not any(Path(f"/proc/{pid}").exists() for pid in started)


def test_a_port_in_use_and_a_missing_model_are_refused(server):
    for arguments, words in ((("--port", server.port), "cannot be used"), (("none.step",), "no such file")):
        done = cli("ui", "--no-browser", *arguments)
        assert done.returncode == 2 and words in done.stderr


def test_nothing_is_served_without_the_token(server):
    for path in ("/", "/static/page.js", "/api/choices", "/?token=wrong"):
        assert server.request("GET", path, Cookie="").status == 403
    assert server.request("POST", "/api/upload", b"", Cookie=f"cadbal-{server.port}=wrong").status == 403
    opened = server.request("GET", f"/?token={server.token}", Cookie="")
    cookie = opened.getheader("Set-Cookie")
    assert opened.status == 200 and "HttpOnly" in cookie
    assert server.request("GET", "/api/choices", Cookie=cookie.partition(";")[0]).status == 200
