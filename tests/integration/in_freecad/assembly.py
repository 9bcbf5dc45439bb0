from dataclasses import replace

import FreeCAD
import Part
from common import SAMPLES, found, refusal, run
from FreeCAD import Placement, Rotation, Vector
from freecad.cadbal.client import Check, Run, Settings


def give_material(item, name, density):
    """As each version of FreeCAD does it."""
    if hasattr(item, "ShapeMaterial"):
        card = item.ShapeMaterial
        card.setPhysicalValue("Density", density)
        card.Name = name
        item.ShapeMaterial = card
    else:
        import ObjectsFem

        card = ObjectsFem.makeMaterialSolid(item.Document)
        card.Material, card.References = {"Name": name, "Density": density}, [(item, "Solid1")]


def linked():
    """A tilted aluminium wheel with two links to one brass stud, all within a link."""
    document = FreeCAD.newDocument()
    blank, bore = (document.addObject("Part::Cylinder", name) for name in ("Blank", "Bore"))
    blank.Radius, bore.Radius, blank.Height, bore.Height = 50, 8, 12, 12
    wheel = document.addObject("Part::Cut", "Wheel")
    wheel.Base, wheel.Tool = blank, bore
    stud = document.addObject("Part::Cylinder", "Stud")
    stud.Radius, stud.Height, stud.Visibility = 4, 10, False
    rotor, folder = (
        document.addObject("App::Part", "Rotor"),
        document.addObject("App::DocumentObjectGroup", "Studs"),
    )
    rotor.addObject(wheel)
    rotor.addObject(folder)
    for at in (Vector(30, 0, 12), Vector(0, 30, 12)):
        link = document.addObject("App::Link", "Link")
        link.LinkedObject, link.Placement = stud, Placement(at, Rotation())
        folder.addObject(link)
    rotor.Visibility = False
    placed = document.addObject("App::Link", "Placed")
    placed.LinkedObject, placed.Placement = rotor, Placement(Vector(5, 7, 9), Rotation(Vector(1, 0, 0), 20))
    document.recompute()
    give_material(wheel, "Light", "2700 kg/m^3")
    give_material(stud, "Brass", "8500 kg/m^3")
    found["linked"] = Check([document], Settings()).finish()
    found["typed"] = Check([document], Settings(materials={"Placed.Link": "tungsten"})).finish()
    found["selected"] = Check([(placed, wheel)], Settings()).finish()
    bore.Radius = 0
    found["failed"] = refusal(lambda: Check([document], Settings()).finish())


def grouped():
    document = FreeCAD.newDocument()
    document.addObject("Part::Feature", "Wheel").Shape = Part.makeCylinder(50, 12).cut(
        Part.makeCylinder(8, 12)
    )
    studs = [document.addObject("Part::Cylinder", name) for name in ("Brass", "Plain")]
    for stud, x in zip(studs, (30, -30)):
        stud.Radius, stud.Height, stud.Placement = 4, 10, Placement(Vector(x, 0, 12), Rotation())
    document.recompute()
    give_material(studs[0], "Brass", "8500 kg/m^3")
    document.addObject("Part::Compound", "Studs").Links = studs
    found["compound"] = Check([document], Settings()).finish()
    document.removeObject("Studs")
    give_material(studs[1], "Light", "2700 kg/m^3")
    document.addObject("Part::MultiFuse", "Fused").Shapes = studs
    found["fused"] = Check([document], Settings()).finish()


def assembled():
    """A wheel and a stud in an assembly. Their originals stay in view, with the stud opposite."""
    document = FreeCAD.newDocument()
    wheel, stud = (document.addObject("Part::Feature", name) for name in ("Wheel", "Stud"))
    wheel.Shape = Part.makeCylinder(50, 12).cut(Part.makeCylinder(8, 12))
    stud.Shape = Part.makeCylinder(4, 10, Vector(-30, 0, 12))
    is_new = FreeCAD.Version()[0] != "0"
    assembly = document.addObject("Assembly::AssemblyObject" if is_new else "App::Part", "Assembly")
    assembly.Type = "" if is_new else "Assembly"  # as the Assembly4 add-on marks its own
    for part in (wheel, stud):
        link = assembly.newObject("App::Link", "Link")
        link.LinkedObject, link.Placement = part, Placement(Vector(), Rotation(Vector(0, 0, 1), 180))
    found["assembled"] = Check([document], Settings()).finish()
    assembly.Visibility = False
    found["originals"] = Check([document], Settings()).finish()


def arrayed():
    """A Draft array of three brass studs, of which two cancel. The wheel has a step past its tip."""
    import Draft

    document = FreeCAD.newDocument()
    body = document.addObject("PartDesign::Body", "Wheel")
    for kind, radius in (("Additive", 50), ("Subtractive", 8), ("Subtractive", 10)):
        feature = body.newObject(f"PartDesign::{kind}Cylinder", "Step")
        feature.Radius, feature.Height = radius, 12
    body.Tip = body.Group[1]
    stud = document.addObject("Part::Cylinder", "Stud")
    stud.Radius, stud.Height, stud.Placement = 4, 20, Placement(Vector(0, -30, 12), Rotation())
    give_material(stud, "Brass", "8500 kg/m^3")
    Draft.make_polar_array(stud, 3, 180, Vector(), use_link=True)
    stud.Visibility = False
    document.recompute()
    document.RecomputesFrozen, stud.Height = True, 10
    found["arrayed"] = Check([document], Settings()).finish()


def fan():
    document = FreeCAD.newDocument()
    document.UndoMode = 1
    for solid in Part.read(str(SAMPLES / "fan.step")).Solids:
        document.addObject("Part::Feature", "Solid").Shape = solid
    sheet = document.addObject("Part::Feature", "Skin")
    sheet.Shape = Part.makePlane(5, 5)
    found["lacking"] = Check([document], Settings(rpm=1500)).finish()
    settings, count = Settings(rpm=1500, material="steel", accept="no-solid"), len(document.Objects)
    found["fan"] = (first := Check([document], settings)).finish()
    still = next(
        b
        for b, own in zip(first.taken.bodies, found["fan"]["machine"]["bodies"])
        if own["role"] == "stationary"
    )
    found["without"] = Check([document], replace(settings, roles={still.key: "excluded"})).finish()
    found["balanced"] = Run([document], settings).finish()
    found["again"] = Check([document], settings).finish()
    document.undo()
    found["undone"] = [len(document.Objects) - count, Check([document], settings).finish()["before"]]


run(lambda: (linked(), grouped(), assembled(), arrayed(), fan()))
