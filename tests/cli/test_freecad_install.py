import json
import sys
import xml.etree.ElementTree as ET

import cadbal
from cadbal.commands.freecad import install
from cadbal.notes import Notes
from tests.support import ROOT, contents, refused

ADDON = ROOT / "plugins/freecad"


def test_every_version_gets_the_addon_and_the_command(tmp_path, monkeypatch):
    monkeypatch.setenv("FREECAD_USER_DATA", str(tmp_path))
    for name in ("v1-1", "various"):
        (tmp_path / name).mkdir()
    for _ in range(2):
        folders = install(None, Notes())
    assert folders == [tmp_path / "Mod/cadbal", tmp_path / "v1-1/Mod/cadbal"]
    for folder in folders:
        assert json.loads((folder / "freecad/cadbal/command.json").read_text())[0] == sys.executable
        assert (folder / "freecad/cadbal/icons/tune.svg").exists() and (folder / "package.xml").exists()


def test_a_link_is_replaced_and_nobody_elses_files_are(tmp_path):
    (clone := tmp_path / "clone").mkdir()
    (clone / "package.xml").write_text("mine")
    (tmp_path / "cadbal").symlink_to(clone)
    (folder,) = install(tmp_path, Notes())
    assert not folder.is_symlink() and contents(clone) == {"package.xml": b"mine"}
    (folder / "freecad/cadbal/panel.py").write_text("edited")
    with refused("would-overwrite"):
        install(tmp_path, Notes())
    (folder / ".cadbal-written.json").unlink()
    with refused("foreign-addon"):
        install(tmp_path, Notes())


def test_the_manifest_has_this_version_and_its_icons():
    tags = [(own.tag.partition("}")[2], own.text) for own in ET.parse(ADDON / "package.xml").iter()]
    assert dict(tags)["version"] == cadbal.__version__
    assert [(ADDON / text).exists() for tag, text in tags if tag == "icon"] == [True, True]
    assert f"class {dict(tags)['classname']}(" in (ADDON / "freecad/cadbal/init_gui.py").read_text()
