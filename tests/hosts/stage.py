"""brasa-live on a virtual display and a dummy JACK server. BRASA_LIVE names the program."""

import json
import os
import subprocess
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

import jack
import numpy as np

RATE = 48000


@contextmanager
def running(*command: str, **options: Any) -> Iterator[subprocess.Popen]:
    process = subprocess.Popen(command, **options)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def eventually(is_true: Callable[[], object], seconds: float = 30) -> None:
    deadline = time.monotonic() + seconds
    while not is_true():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)


def virtual_screen(stack: ExitStack, size: tuple[int, int] = (1920, 1200)) -> str:
    """Starts one, and returns its name for DISPLAY."""
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size[0]}x{size[1]}x24", "-noreset"]
    announced = stack.enter_context(running(*screen, stdout=subprocess.PIPE)).stdout
    assert announced
    return f":{int(announced.readline())}"


def write_rig(home: Path, **controls: float) -> None:
    """The app will start with this rig. It passes the guitar on as it is, but for `controls`."""
    blocks = ["gate", "body", "overdrive", "pedal", "amp", "tone", "cabinet", "cuts"]
    preset = {
        "format": "brasa-preset",
        "version": 2,
        "name": "Plain",
        "controls": dict.fromkeys(blocks, False) | controls,
        "gear": {"version": 2, "cabinets": [None, None], "align": True, "minimum_phase": False},
    }
    (home / "last-rig.brasa-preset").write_text(json.dumps(preset))


class Stage:
    """A guitarist's laptop: a screen, a sound server, and a signal to play into Brasa."""

    def __init__(
        self, home: Path, stack: ExitStack, period: int = 1024, waits: bool = False
    ) -> None:
        """A server that `waits` for its clients drops no audio on a busy machine."""
        quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        server = "brasa-tests"
        self.environment = os.environ | {
            "DISPLAY": virtual_screen(stack),
            "JACK_DEFAULT_SERVER": server,
            "JACK_NO_AUDIO_RESERVATION": "1",
            "BRASA_HOME": str(home),
        }
        jackd = [
            "jackd",
            "-n",
            server,
            "--no-realtime",
            *(["--sync", "--timeout=5000"] if waits else []),
            "-d",
            "dummy",
            "-r",
            str(RATE),
            "-p",
            str(period),
        ]
        stack.enter_context(running(*jackd, env=self.environment, **quiet))
        subprocess.run(["jack_wait", "-s", server, "-w", "-t", "20"], check=True, **quiet)

        self.signal = 0.1 * np.sin(2 * np.pi * 187.5 * np.arange(1024) / RATE)
        self.position, self.level = 0, 0.0
        self.client = jack.Client("player", servername=server, no_start_server=True)
        self.guitar, self.speaker = (
            self.client.outports.register("guitar"),
            self.client.inports.register("speaker"),
        )
        self.pedal = self.client.midi_outports.register("pedal")
        self.script: deque[tuple[int, bytes]] = deque()
        self.recording: list[np.ndarray] | None = None
        self.playing = np.zeros(0)
        self.client.set_process_callback(self._process)
        stack.enter_context(self.client)

    def _process(self, frames: int) -> None:
        self.guitar.get_array()[:] = self.signal.take(
            np.arange(self.position, self.position + frames), mode="wrap"
        )
        self.position = (self.position + frames) % len(self.signal)
        self.level = float(self.speaker.get_array().std())
        self.pedal.clear_buffer()
        if self.recording is not None:
            start = frames * len(self.recording)
            played = self.playing[start : start + frames]
            self.guitar.get_array()[: len(played)] += played
            while self.script and self.script[0][0] < start + frames:
                frame, message = self.script.popleft()
                self.pedal.write_midi_event(frame - start, message)
            self.recording.append(self.speaker.get_array().copy())

    def perform(
        self, script: list[tuple[int, bytes]], frames: int, playing: np.ndarray | None = None
    ) -> np.ndarray:
        """Sends each MIDI message at its frame, and returns what was heard meanwhile.

        `playing` is added to the signal, on the same count of frames.
        """
        recording: list[np.ndarray] = []
        self.playing = np.zeros(0) if playing is None else playing
        self.script, self.recording = deque(script), recording
        eventually(lambda: (len(recording) - 1) * self.client.blocksize >= frames, seconds=600)
        self.recording = None
        # The app's output reaches this client one period late.
        return np.concatenate(recording[1:])[:frames]

    def start(self, *options: str, **streams: Any) -> AbstractContextManager[subprocess.Popen]:
        return running(os.environ["BRASA_LIVE"], *options, env=self.environment, **streams)

    @contextmanager
    def app(self, *options: str) -> Iterator[None]:
        """Starts the app, with the signal at its input, and waits for its window."""
        eventually(lambda: not self.has_port("Brasa:in_1") and not self.has_port("Brasa:out_2"))
        with self.start(*options):
            self.patch()
            self.xdotool(
                "search --sync --onlyvisible --name Brasa windowmove 0 0 windowfocus sleep 1"
            )
            yield

    def patch(self) -> None:
        """Waits for the app, and plugs the guitar, the speaker and the pedal into it."""
        eventually(lambda: self.has_port("Brasa:out_2") and self.connections("Brasa:out_2"))
        self.client.connect(self.guitar, "Brasa:in_1")
        self.client.connect("Brasa:out_1", self.speaker)
        self.client.connect(self.pedal, "Brasa:midi")

    def has_port(self, name: str) -> bool:
        """One lookup: listing ports raises an error if one goes away meanwhile."""
        try:
            self.client.get_port_by_name(name)
        except jack.JackError:
            return False
        return True

    def connections(self, port: str) -> list[str]:
        return [it.name for it in self.client.get_all_connections(port)]

    def xdotool(self, words: str) -> None:
        subprocess.run(["xdotool", *words.split()], env=self.environment, check=True, timeout=30)

    def click(self, x: int, y: int) -> None:
        self.xdotool(f"mousemove {x} {y} sleep 0.2 mousedown 1 sleep 0.1 mouseup 1 sleep 0.3")

    def screenshot(self, path: Path, size: tuple[int, int]) -> None:
        self.xdotool("mousemove 1900 1190 sleep 0.4")
        crop = f"{size[0]}x{size[1]}+0+0"
        subprocess.run(
            ["import", "-window", "root", "-crop", crop, "-strip", path],
            env=self.environment,
            check=True,
        )
