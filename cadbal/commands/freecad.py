"""`cadbal freecad`: copy the add-on into FreeCAD's Mod folder, with the command that starts this cadbal."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.output.files import RECORD, Delivery
from cadbal.scratch import scratch_folder

_LOCATION = "freecad/cadbal/command.json"
_SANDBOXED = (".var/app/org.freecad.FreeCAD/data/FreeCAD", "snap/freecad/common")


def _addon() -> Path:
    """In a clone, or where the wheel puts it."""
    root = Path(__file__).parents[2]
    return next(own for own in (root / "plugins/freecad", root / "cadbal_addons/freecad") if own.is_dir())


def _user_folder() -> Path:
    if given := os.environ.get("FREECAD_USER_DATA") or os.environ.get("FREECAD_USER_HOME"):
        return Path(given)
    if sys.platform == "win32":
        return Path(os.environ["APPDATA"]) / "FreeCAD"
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/FreeCAD"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "FreeCAD"


def mod_folders() -> list[Path]:
    """From 1.1 on, each version of FreeCAD may have a folder of its own, within that of the earlier ones."""
    base = _user_folder()
    versions = sorted(own for own in base.glob("v*") if own.is_dir() and re.fullmatch(r"v\d+-\d+", own.name))
    return [own / "Mod" for own in (base, *versions)]


def _install(drafts: Path, target: Path, notes: Notes) -> None:
    if target.is_symlink():
        notes.warn(
            "{target} was a link to {source}, and is now a copy.",
            code="link-replaced",
            target=target,
            source=target.readlink(),
        )
        target.unlink()
    elif (target / "package.xml").exists() and not (target / RECORD).exists():
        raise CadbalError(
            f"{target} holds a copy that this command did not make. Delete it, and try again.",
            code="foreign-addon",
        )
    delivery = Delivery(notes)
    names = [own.relative_to(drafts).as_posix() for own in drafts.rglob("*") if own.is_file()]
    delivery.claim_folder(target, drafts, names, supersede=True)
    delivery.deliver({})


def install(mod: Path | None, notes: Notes) -> list[Path]:
    """Gives the add-on's folders. It replaces only files that it wrote itself."""
    targets = [own / "cadbal" for own in ([mod] if mod else mod_folders())]
    for sandbox in (Path.home() / own for own in _SANDBOXED if not mod and (Path.home() / own).is_dir()):
        notes.warn(
            "The FreeCAD in {sandbox} runs in a sandbox, and was left out. See docs/freecad.md.",
            code="freecad-in-sandbox",
            sandbox=sandbox,
        )
    with scratch_folder() as scratch:
        drafts = Path(scratch, "addon")
        shutil.copytree(_addon(), drafts, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        (drafts / _LOCATION).write_text(json.dumps([sys.executable, "-P", "-m", "cadbal"]), "utf-8")
        for target in targets:
            _install(drafts, target, notes)
    return targets
