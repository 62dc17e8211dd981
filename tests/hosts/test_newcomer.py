"""A first meeting with the real window: by mouse and keys, and by screen reader."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from reader import SLIDER, Reader
from stage import RATE, Stage, eventually, running, virtual_screen


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def stage(tmp_path, stack):
    return Stage(tmp_path, stack)


@pytest.fixture
def reader(stage, stack):
    return Reader(stage, stack)


def saved_controls(home, name):
    path = home / "presets" / f"{name}.brasa-preset"
    eventually(path.exists)
    return json.loads(path.read_text())["controls"]


def test_the_first_five_minutes(stage, reader, tmp_path):
    stage.signal = 0.1 * np.sin(2 * np.pi * 110 * np.arange(RATE) / RATE)
    with stage.app():
        assert stage.level == 0
        reader.click("Unmute")
        eventually(lambda: stage.level > 0.01)
        reader.click("Tuner")
        reader.find("A2, in tune")
        reader.click("Rig", "Preset slot", "Edge of breakup")
        reader.click("Add a block after the cabinet", "Add Chorus", "Preset slot, edited")
        stage.xdotool("type Mellow")
        stage.xdotool("key Return")
        assert saved_controls(tmp_path, "Mellow")["slot1"] is True
        reader.click("Next preset")
        eventually(lambda: not reader.look_for("Chorus block"))

        reader.click("MIDI", "New setlist's name")
        stage.xdotool("type Friday")
        stage.xdotool("key Return")
        reader.find("Add a preset")
    with stage.app():
        reader.click("Preset slot", "Mine", "Mellow.brasa-preset")
        reader.find("Chorus block")
        eventually(lambda: stage.level > 0.01)
        stage.xdotool("key ctrl+s")
        reader.wait_to_hear('Saved "Mellow". The old one')


def test_a_screen_reader_alone_chooses_adds_turns_and_saves(stage, reader, tmp_path):
    with stage.start():
        for name in ("Preset slot", "Edge of breakup"):
            reader.find(name).press()
        reader.wait_to_hear("Preset: Edge of breakup")
        for name in ("Add a block after the cabinet", "Add Chorus"):
            reader.find(name).press()
        knob = reader.find("Chorus Rate")
        assert knob.call("Accessible", "GetRole") == SLIDER
        knob.turn_to(2.5)
        eventually(lambda: knob.description() == "2.50 Hz")
        reader.find("Preset slot, edited").press()
        reader.find("Preset name").fill_in("By ear")
        reader.find("Save").press()
        reader.wait_to_hear('Saved "By ear"')
        reader.find("Practice").press()
        assert reader.find("Time signature").description() == "4/4"
        assert reader.find("Tempo").description() == "120 BPM"
        assert reader.find("Next preset").description() == ""
    assert saved_controls(tmp_path, "By ear")["slot1.rate"] == pytest.approx(2.5)


def test_a_screen_reader_reaches_the_editor_in_a_plugin_host(stage, reader, tmp_path):
    with running(sys.executable, Path(__file__).with_name("show_editor.py"), env=stage.environment):
        reader.find("Next preset").press()
        reader.wait_to_hear("Preset: Sparkling clean")
        reader.find("Amp gain").turn_to(7.5)
        reader.find("Preset slot, edited").press()
        reader.find("Preset name").fill_in("In a host")
        reader.find("Save").press()
        assert saved_controls(tmp_path, "In a host")["amp_knob1"] == pytest.approx(0.75)


def test_the_window_is_drawn_however_late_the_window_manager_shows_it(stage, reader, stack):
    manager = stack.enter_context(running("openbox", env=stage.environment))
    time.sleep(1)
    manager.send_signal(signal.SIGSTOP)
    with stage.start():
        try:
            eventually(lambda: stage.has_port("Brasa:out_2"))
            time.sleep(2)
        finally:
            manager.send_signal(signal.SIGCONT)
        reader.find("Unmute")


def test_the_window_fits_a_small_screen(stage, stack):
    stage.environment["DISPLAY"] = virtual_screen(stack, (1280, 672))

    def height():
        command = ["xdotool", "search", "--sync", "--name", "Brasa", "getwindowgeometry", "--shell"]
        lines = subprocess.check_output(command, env=stage.environment, text=True, timeout=30)
        return int(dict(line.split("=") for line in lines.split())["HEIGHT"])

    with stage.start():
        eventually(lambda: 560 <= height() <= 672 - 32)
