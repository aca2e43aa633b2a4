"""Pictures of surface-code schedules."""

import pytest
import stim

import mbqc_lattice
from mbqc_lattice import InputError
from mbqc_lattice.drawing.floor_plan import floor_plan
from mbqc_lattice.drawing.scene import sweep_scenes
from tests.conftest import EXAMPLES


@pytest.fixture(scope="module")
def schedule():
    return mbqc_lattice.compile(stim.Circuit("H 0\nCX 0 1\nS 1\nCZ 1 2\nMX 0 1"), protocol="surface", optimize=False)


def test_the_plan_covers_the_sites_that_pulses_bond_and_no_more(schedule):
    for scene in sweep_scenes(schedule, range(len(schedule.sweeps))):
        plan = floor_plan(schedule, scene.sweep.index)
        covered = {
            y * schedule.width + x
            for left, top, right, bottom in (*plan.buses, *(patch.box for patch in plan.patches))
            for x in range(left, right + 1)
            for y in range(top, bottom + 1)
        }
        bonded = {site for layer in scene.layers for ends in layer.bonds for site in ends.tolist()}
        read_at_once = sum(len(step.reads) * 2 for step in scene.sweep.steps if not step.writes)
        assert bonded <= covered and (not bonded or len(bonded) + read_at_once >= len(covered))


def test_every_bonded_site_is_drawn_as_a_qubit(schedule):
    (scene,) = sweep_scenes(schedule, range(1))
    for layer, state in zip(scene.layers, scene.states(), strict=True):
        assert {site for ends in layer.bonds for site in ends.tolist()} <= state.keys()


def test_the_default_picture_shows_the_steps(schedule):
    texts = {text.get_text() for text in mbqc_lattice.draw(schedule).axes[0].texts}
    assert {"sweep 0: 3 rounds", "helper", "from |Y>", "a bus"} <= texts


def test_the_other_views_work_too(schedule):
    for options, expected in (
        ({"view": "sweep"}, "(a) pulse 3, horizontal"),
        ({"view": "layers"}, "20  horizontal pulse"),
        ({"view": "program"}, "link"),
    ):
        assert expected in {text.get_text() for text in mbqc_lattice.draw(schedule, **options).axes[0].texts}


def test_the_steps_view_needs_patches():
    with pytest.raises(InputError, match="surface-code patches"):
        mbqc_lattice.draw(mbqc_lattice.compile(EXAMPLES / "ghz.qasm"), view="steps")
