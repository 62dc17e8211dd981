"""The live app, as a player meets it. Positions are those of a window of the usual size."""

import json
import time
from contextlib import ExitStack

import gig
import pytest
from stage import Stage, eventually

UNMUTE = (50, 681)
OUTPUT_BLOCK = (1075, 64)
OUTPUT_GAIN = (510, 270)


@pytest.fixture
def stage(tmp_path):
    with ExitStack() as stack:
        yield Stage(tmp_path, stack)


def test_muted_at_first_then_plays_follows_a_knob_and_remembers(stage, tmp_path):
    with stage.app():
        assert "system:capture_1" in stage.connections("Brasa:in_1")
        assert stage.level == 0
        x, y = OUTPUT_GAIN
        stage.click(*UNMUTE)
        eventually(lambda: stage.level > 0.01)
        time.sleep(0.5)
        loud = stage.level
        stage.click(*OUTPUT_BLOCK)
        stage.xdotool(f"mousemove {x} {y} sleep 0.2 mousedown 1 sleep 0.2 mousemove {x} {y + 50}")
        stage.xdotool("sleep 0.3 mouseup 1")
        # A quarter of the travel is 13.5 dB.
        eventually(lambda: stage.level == pytest.approx(0.211 * loud, rel=0.05))
        saved = tmp_path / "last-rig-controls.json"
        eventually(
            lambda: saved.exists() and json.loads(saved.read_text())["values"]["output_gain"] < -13
        )
    stage.level = 0
    with stage.app():
        eventually(lambda: stage.level == pytest.approx(0.211 * loud, rel=0.05))


def test_a_missing_device_is_named(stage, tmp_path):
    log = tmp_path / "log"
    with log.open("w") as stderr, stage.start("--input", "gone:capture", stderr=stderr):
        eventually(lambda: 'input "gone:capture" is not there' in log.read_text())


def test_a_gig_by_midi_alone_has_no_click_gap_or_jump_in_level(tmp_path):
    gig.prepare(tmp_path)
    with ExitStack() as stack, (stage := Stage(tmp_path, stack, waits=True)).app("--stage"):
        changes = gig.measure(gig.play(stage))
        last = tmp_path / "last-rig.brasa-preset"
        eventually(lambda: json.loads(last.read_text())["name"] == "Tight metal")
    silent = [change for change in changes if change.level < -100]
    assert [change.name for change in silent] == ["tuner on", "mute on"]
    levels = [change.level for change in changes if change not in silent]
    assert max(levels) - min(levels) < 6, changes
    for change in changes:
        assert change.click < -50 and change.dip < 4 and change.bump < 3, change
