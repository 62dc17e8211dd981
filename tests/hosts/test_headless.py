"""The live app with no display, worked by MIDI alone."""

import json
import re
import subprocess
from contextlib import ExitStack, contextmanager

import gig
import numpy as np
import pytest
from stage import RATE, Stage, eventually, write_rig

LOOPER = 60
CONFIRM = ("--input", "system:capture_1", "--confirm-input")


@pytest.fixture
def stage(tmp_path):
    with ExitStack() as stack:
        stage = Stage(tmp_path, stack, waits=True)
        del stage.environment["DISPLAY"]
        yield stage


@contextmanager
def headless(stage, log, *options):
    eventually(lambda: not stage.has_port("Brasa:out_2"))
    with log.open("w") as stderr, stage.start("--headless", *options, stderr=stderr) as app:
        eventually(lambda: "Round trip" in log.read_text())
        stage.patch()
        yield
        app.terminate()
        assert app.wait(20) == 0


def round_trip_frames(stage):
    """As the server states it."""

    def latency(port, side):
        listing = ["jack_lsp", "--port-latency", port]
        text = subprocess.check_output(listing, env=stage.environment, text=True)
        return int(re.search(rf"{side} latency = \[ \d+ (\d+)", text)[1])

    return latency("system:capture_1", "capture") + latency("system:playback_1", "playback")


def test_it_is_muted_until_its_input_is_confirmed_once_and_then_plays_a_setlist(stage, tmp_path):
    gig.prepare(tmp_path)
    settings = tmp_path / "settings.json"
    settings.write_text(json.dumps(json.loads(settings.read_text()) | {"confirmed_input": None}))
    log = tmp_path / "log"
    with headless(stage, log):
        assert not stage.perform([], RATE // 2).any() and "--confirm-input" in log.read_text()
    with headless(stage, log, *CONFIRM):
        eventually(lambda: stage.level > 0.01)
    with headless(stage, log):
        assert stage.perform(gig.program(3), RATE // 2).std() > 0.01
        eventually(lambda: 'Playing "Tight metal"' in log.read_text())
    assert json.loads((tmp_path / "last-rig.brasa-preset").read_text())["name"] == "Tight metal"


def test_an_overdub_lies_on_the_frame_that_it_was_played_along_to(stage, tmp_path):
    write_rig(tmp_path)
    binding = {"target": "looper", "note": LOOPER, "mode": "latching", "range": [0, 1]}
    fields = {"midi": json.dumps({"bindings": [binding]})}
    (tmp_path / "settings.json").write_text(json.dumps({"version": 1, "live_fields": fields}))
    stage.signal = np.zeros(1)
    with headless(stage, tmp_path / "log", *CONFIRM):
        trip = round_trip_frames(stage)
        presses = [10_011 + RATE * count for count in range(4)]
        due = [press + 5000 for press in presses]
        # What is played along to a frame comes in one round trip after that frame went out.
        guitar = np.zeros(5 * RATE)
        guitar[[due[0] + trip, due[2] + trip]] = 0.25
        script = [message for frame in presses for message in gig.press(LOOPER, frame)]
        heard = stage.perform(script, len(guitar), guitar)
    once, twice = (heard[frame - 100 : frame + 100] for frame in (due[1], due[3]))
    assert trip > 1000 and once.argmax() == 100 and once.max() > 0.2
    assert twice == pytest.approx(2 * once, abs=0.002)
