"""The live app on ALSA. Its default device is ALSA's plugin for JACK, on the stage's server."""

import json
import os
import resource
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from stage import Stage, eventually, running, write_rig

ON_THE_STAGE = """
pcm.!default {
    type plug
    slave.pcm {
        type jack
        capture_ports { 0 player:guitar 1 player:guitar }
        playback_ports { 0 player:speaker 1 system:playback_2 }
    }
}
"""
WITH_NO_CLOCK = "pcm.!default { type null }"

needs_priority = pytest.mark.skipif(
    subprocess.run(["chrt", "--fifo", "1", "true"], capture_output=True).returncode != 0,
    reason="this user is not allowed real-time priority",
)


class Laptop:
    def __init__(self, home: Path, stack: ExitStack) -> None:
        self.home, self.stack = home, stack
        self.stage = Stage(home, stack)
        write_rig(home)
        settings = {"version": 1, "confirmed_input": "Default Audio Device (default)"}
        (home / "settings.json").write_text(json.dumps(settings))

    def start_app(self, devices: str, *launcher: str) -> None:
        configuration = self.home / "asound.conf"
        configuration.write_text(devices)
        environment = self.stage.environment | {"ALSA_CONFIG_PATH": str(configuration)}
        command = [*launcher, os.environ["BRASA_LIVE"], "--driver", "ALSA", "--buffer", "2048"]
        log = self.stack.enter_context((self.home / "log").open("w"))
        self.app = self.stack.enter_context(running(*command, env=environment, stderr=log))

    def printed(self) -> str:
        return (self.home / "log").read_text()

    def audio_policies(self) -> list[int]:
        """How the input's and the output's threads are scheduled."""
        threads = Path(f"/proc/{self.app.pid}/task").iterdir()
        try:
            audio = [it for it in threads if (it / "comm").read_text().startswith("cpal_alsa")]
            return [os.sched_getscheduler(int(thread.name)) for thread in audio]
        except (FileNotFoundError, ProcessLookupError):
            return []

    def wait_for_sound(self) -> None:
        guitar = self.stage.signal.std()
        eventually(lambda: self.stage.level == pytest.approx(guitar, rel=0.05))


@pytest.fixture
def laptop(tmp_path):
    with ExitStack() as stack:
        yield Laptop(tmp_path, stack)


@needs_priority
def test_it_plays_with_real_time_priority(laptop):
    if resource.getrlimit(resource.RLIMIT_RTTIME)[0] != resource.RLIM_INFINITY:
        pytest.skip("with a limit on real-time threads, only a sound card is given priority")
    laptop.start_app(ON_THE_STAGE)
    laptop.wait_for_sound()
    assert laptop.audio_policies() == [os.SCHED_FIFO] * 2
    assert "priority" not in laptop.printed()


@needs_priority
def test_a_device_with_no_clock_does_not_keep_it(laptop):
    laptop.start_app(WITH_NO_CLOCK)
    eventually(lambda: "Round trip" in laptop.printed())
    eventually(lambda: laptop.audio_policies() == [os.SCHED_OTHER] * 2)


def test_it_plays_without_priority_and_says_so(laptop):
    # The superuser would have it whatever the limit.
    without_privilege = ["setpriv", "--bounding-set=-sys_nice"] if os.geteuid() == 0 else []
    laptop.start_app(ON_THE_STAGE, "prlimit", "--rtprio=0", *without_privilege)
    laptop.wait_for_sound()
    eventually(lambda: "warning: Linux has refused Brasa real-time priority" in laptop.printed())
