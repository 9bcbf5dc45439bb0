"""The conventions on which a verdict rests."""

from dataclasses import replace

from cadbal.dynamics.tolerance import API_FASTEST, API_LEAST_SHARE
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor


def _say_api_limits(rotor: Rotor, notes: Notes) -> None:
    if (rotor.rpm or 0) > API_FASTEST:
        notes.assume(
            "Above {api_fastest:,} rpm the API limit falls no further, and stays at W/3.937.",
            code="api-speed-cap",
            api_fastest=API_FASTEST,
        )
    least = API_LEAST_SHARE * (rotor.judgement.static.permissible or 0.0)
    for plane in rotor.judgement.bearings:
        if (plane.permissible or 0.0) <= least:
            notes.assume(
                "The bearing at {position:g mm} carries almost none of the weight, so 4W/N would allow it "
                "nothing. It gets {api_least_share:.0%} of the whole limit, which is cadbal's own floor.",
                code="api-least-share",
                position=plane.position,
                api_least_share=API_LEAST_SHARE,
            )


def _say_if_keys_decide(rotor: Rotor, notes: Notes) -> None:
    empty = replace(rotor, keys=None).judgement.status
    if empty != rotor.judgement.status:
        outcome = {"pass": "passes", "fail": "fails"}.get(empty or "", "could go either way")
        notes.assume(
            "The verdict rests on the half key: with its keyways empty the part {outcome}. Balance and "
            "assemble it by the half-key convention.",
            code="half-key-decides",
            decisive=True,
            outcome=outcome,
        )


def say_conventions(rotor: Rotor, notes: Notes) -> None:
    """Those of API's limit, and the half key where it decides."""
    if rotor.tolerance.api:
        _say_api_limits(rotor, notes)
    if rotor.half_keys:
        _say_if_keys_decide(rotor, notes)
