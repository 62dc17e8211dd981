"""The live app on a PipeWire server of the test's own, whose settings and interface change."""

import json
import os
import select
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from stage import eventually, running, virtual_screen, write_rig

HERE = Path(__file__).parent
GUITAR = "Interface:capture_1"
ECHO_S = 0.1


class Desktop:
    def __init__(self, home: Path, stack: ExitStack) -> None:
        self.stack = stack
        self.log = home / "log"
        # The path of a socket must be short.
        self.runtime = runtime = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        inherited = {name: it for name, it in os.environ.items() if "PIPEWIRE" not in name}
        self.environment = inherited | {
            "PIPEWIRE_RUNTIME_DIR": str(runtime),
            "XDG_RUNTIME_DIR": str(runtime),
            "XDG_CONFIG_HOME": str(runtime),
            "DISABLE_RTKIT": "1",
            "DISPLAY": virtual_screen(stack),
            "BRASA_HOME": str(home),
        }
        self.start_server()
        write_rig(home, echo=True, echo_time=1000 * ECHO_S, echo_feedback=0, echo_tone=20000)
        (home / "settings.json").write_text(json.dumps({"version": 1, "confirmed_input": GUITAR}))

    def start(self, *command: str, **options) -> subprocess.Popen:
        return self.stack.enter_context(running(*command, env=self.environment, **options))

    def start_server(self) -> None:
        self.server = self.start("pipewire", "--config", str(HERE / "pipewire.conf"))
        eventually((self.runtime / "pipewire-0").exists)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.studio = self.start("pw-jack", sys.executable, str(HERE / "interface.py"), **pipes)

    def stop_server(self) -> None:
        for process in (self.studio, self.server):
            process.terminate()
            process.wait()

    def start_app(self, *options: str) -> None:
        log = self.stack.enter_context(self.log.open("w"))
        self.start("pw-jack", os.environ["BRASA_LIVE"], "--driver", "JACK", *options, stderr=log)

    def ask(self, method: str):
        assert self.studio.stdin and self.studio.stdout
        print(method, file=self.studio.stdin, flush=True)
        has_answer, _, _ = select.select([self.studio.stdout], [], [], 30)
        assert has_answer, f"{method} got no answer"
        return json.loads(self.studio.stdout.readline())

    def force(self, setting: str, value: int) -> None:
        command = ["pw-metadata", "--name", "settings", "0", f"clock.force-{setting}", str(value)]
        subprocess.run(command, env=self.environment, check=True, capture_output=True, timeout=30)

    def wait_for_report(self, words: str) -> None:
        def has_said_it_last() -> bool:
            lines = self.log.read_text().splitlines()
            reports = [line for line in lines if line.startswith(("Listening", "error"))]
            return bool(reports) and words in reports[-1]

        eventually(has_said_it_last)

    def wait_for_sound(self, rate: int) -> None:
        """An engine that is made for another rate has its echo at another time."""
        eventually(lambda: self.ask("echo_frames") == pytest.approx(ECHO_S * rate, abs=3))


@pytest.fixture
def desktop(tmp_path):
    with ExitStack() as stack:
        yield Desktop(tmp_path, stack)


def test_it_asks_for_a_short_block_and_follows_the_rate_and_the_block_size(desktop):
    desktop.ask("plug_in")
    desktop.start_app()
    desktop.wait_for_report(f"{GUITAR} at 48000 Hz, 128 frames")
    eventually(lambda: desktop.ask("block_frames") == 128)
    desktop.ask("patch_pedal")

    desktop.force("quantum", 2048)
    desktop.wait_for_report("48000 Hz, 2048 frames")
    desktop.wait_for_sound(48000)

    desktop.force("rate", 44100)
    desktop.wait_for_report("44100 Hz")
    desktop.wait_for_sound(44100)
    assert desktop.ask("is_pedal_patched")


def test_the_first_interface_is_taken_when_it_comes(desktop):
    desktop.start_app()
    desktop.wait_for_report("no port")
    desktop.ask("plug_in")
    desktop.wait_for_report(f"Listening to {GUITAR}")
    eventually(lambda: desktop.ask("is_interface_patched"))


def test_an_interface_that_is_plugged_in_again_plays_again(desktop):
    # Long blocks keep a busy machine from dropping any.
    desktop.force("quantum", 2048)
    desktop.ask("plug_in")
    desktop.start_app()
    desktop.wait_for_sound(48000)
    desktop.ask("patch_pedal")

    desktop.ask("unplug")
    desktop.wait_for_report(f'The input "{GUITAR}" is not there')
    desktop.ask("plug_in")
    desktop.wait_for_sound(48000)
    desktop.wait_for_report(f"Listening to {GUITAR}")

    # A loose cable: it is back before the app has looked.
    desktop.ask("unplug")
    desktop.ask("plug_in")
    desktop.wait_for_sound(48000)
    assert desktop.ask("is_pedal_patched")


def test_it_plays_again_after_the_server_has_restarted(desktop):
    desktop.ask("plug_in")
    desktop.start_app("--input", GUITAR, "--buffer", "2048")
    desktop.wait_for_sound(48000)
    desktop.stop_server()
    desktop.wait_for_report("No JACK server is running")
    desktop.start_server()
    desktop.ask("plug_in")
    desktop.wait_for_sound(48000)
