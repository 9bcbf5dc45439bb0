"""The review as a whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.operation import Operation
from cadbal.correction.review import fastening, intrusion, making
from cadbal.correction.review.changes import Change, Check, summary
from cadbal.correction.review.couple import ThinPart
from cadbal.correction.space.workpiece import Workpiece
from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.phrases import Phrase
from cadbal.rotor.alignment import AlignedPart
from cadbal.rotor.rotor import Rotor


def _is_same_piece(read: Moments, built: Moments) -> bool:
    """A mesh file keeps no mark on what was added, so it is known by its mass, and roughly its place."""
    is_as_heavy = abs(read.mass - built.mass) < 0.02 * read.mass
    return is_as_heavy and bool(np.linalg.norm(read.centre - built.centre) < read.gyration)


@dataclass(frozen=True, eq=False)
class Review:
    """`joints` are by the names of the operations that add something."""

    checks: Sequence[Check]
    changes: Sequence[Change]
    joints: Mapping[str, fastening.Joint]

    @classmethod
    def of_nothing(cls) -> "Review":
        """For a part that is left as it is."""
        names = ("attached", "clearance", "working faces", "load path", "can be made")
        return cls([Check(name, True, "Nothing was changed.") for name in names], (), {})

    @property
    def faults(self) -> list[str]:
        """The details of the checks that fail."""
        return [check.detail for check in self.checks if not check.ok]

    def of_written(self, written: AlignedPart, original: AlignedPart) -> "Review":
        """With the check that ties it to the file: that is the input with these changes, and nothing else."""
        expected = Moments.total([original.moments, *(change.effect.net for change in self.changes)])
        if abs(written.moments.mass / expected.mass - 1) > thresholds.READ_BACK_MASS:
            raise CadbalError(
                "The written model weighs {mass:.6g kg} when it is read back, not {expected:.6g kg}. It "
                "cannot be trusted, so nothing was written. Heal the model in CAD and export it again.",
                code="written-model-differs",
                mass=written.moments.mass,
                expected=expected.mass,
            )
        added = [change.effect.added for change in self.changes if not change.operation.integral]
        clashing = (
            written.part.bodies[i].moments.moved(written.axis.from_model)
            for pair in written.overlapping
            for i in pair
        )
        if any(_is_same_piece(own, piece) for own in clashing for piece in added):
            raise CadbalError(
                "The corrections run into the part or into each other. Give planes that are farther apart.",
                code="corrections-collide",
            )
        faults, kept = list[str](), len(written.part.left_out)
        shift = float(np.linalg.norm(written.moments.centre - expected.centre))
        if shift > thresholds.READ_BACK_MOMENTS * expected.gyration:
            faults.append(
                Phrase("Its centre of mass lies {shift:.2g mm} from that of what was reviewed.", shift=shift)
            )
        if kept != len(original.part.left_out):
            faults.append(f"It keeps {kept} of the {len(original.part.left_out)} bodies that do not turn.")
        sound = "Read back, it is the input with these changes and no others."
        return replace(self, checks=[*self.checks, summary("written model", faults, sound)])


def review(
    operations: Mapping[str, Operation], rotor: Rotor, workpiece: Workpiece, thin: ThinPart | None, most: int
) -> Review:
    """Judge the solids that these named operations add and cut. More than `most` of them are too many."""
    changes = [Change.of(name, operation, workpiece) for name, operation in operations.items()]
    joints = {c.name: fastening.joint(c, workpiece, rotor.rpm) for c in changes if c.operation.material}
    checks = [
        fastening.attached(changes, joints),
        intrusion.clearance(changes, workpiece),
        intrusion.working_faces(changes, workpiece),
        intrusion.load_path(changes, workpiece),
        making.can_be_made(changes, workpiece.anatomy, most),
    ]
    if thin:
        checks.append(thin.check(Moments.total([rotor.moments, *(change.effect.net for change in changes)])))
    return Review(checks, changes, joints)
