"""Takes a picture of every page at three sizes, and those in the manual.

python tests/hosts/screenshots.py FOLDER [SIZE...]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile
from reader import Reader
from stage import RATE, Stage

SIZES = {"least": (896, 560), "usual": (1120, 700), "full-hd": (1920, 1080)}
IN_MANUAL = {"amp": "editor", "search": "browser"} | {
    page: page
    for page in ("audio", "stage", "capture", "practice", "match", "midi", "adding", "presets")
}
EFFECTS = ["Wah", "Chorus", "Tape delay", "Rotary", "Graphic EQ", "Parametric EQ"]
# What shapes the equalisers' curves at the usual size: from where, and how far down.
DRAGS = {
    "Graphic EQ": [(533, 264, -25), (657, 264, 20), (719, 264, 30), (843, 264, -25)],
    "Parametric EQ": [(614, 523, -35), (748, 523, 55), (878, 523, -50)],
}


def write_pack(folder: Path) -> None:
    """Responses that are named and nested as in a commercial pack."""
    random, time_s = np.random.default_rng(1), np.arange(2048) / RATE
    for speaker in ("V30", "G12M", "T75"):
        for microphone in ("SM57", "R121", "MD421"):
            place = folder / f"Heavy Collection 4x12 {speaker}" / "48 kHz 24 bit" / microphone
            place.mkdir(parents=True)
            for spot in ("Cap", "Cap Edge", "Cone"):
                for inches in range(4):
                    modes = zip(np.geomspace(90, 5000, 40), random.normal(size=40), strict=True)
                    taps = sum(
                        size * hertz * np.sin(2 * np.pi * hertz * time_s) * np.exp(-hertz * time_s)
                        for hertz, size in modes
                    )
                    name = f"Heavy Collection 4x12 {speaker} {microphone} {spot} {inches}in.wav"
                    soundfile.write(place / name, 0.9 * taps / np.abs(taps).max(), RATE)


def write_song(path: Path) -> None:
    """The built-in riff through a rig, a few times over."""
    subprocess.run([os.environ["BRASA"], "demo", path], check=True, capture_output=True)
    riff, rate = soundfile.read(path)
    soundfile.write(path, np.concatenate([riff * level for level in (0.5, 1, 0.7, 1)]), rate)


class Tour:
    def __init__(self, reader: Reader, folder: Path, size: str) -> None:
        self.reader, self.stage, self.folder, self.size = reader, reader.stage, folder, size

    def take(self, page: str, *clicks: str) -> None:
        self.reader.click(*clicks)
        time.sleep(0.7)
        self.stage.screenshot(self.folder / f"{self.size}-{page}.png", SIZES[self.size])

    def drag(self, x: int, y: int, down: int) -> None:
        for height, button in ((y, "mousedown"), (y + down, "mouseup")):
            self.stage.xdotool(f"mousemove {x} {height} sleep 0.3 {button} 1 sleep 0.3")

    def effects(self) -> None:
        for name in EFFECTS:
            self.reader.click("Add a block before the amp", f"Add {name}")
            drags = DRAGS.get(name, []) if self.size == "usual" else []
            for drag in drags:
                self.drag(*drag)
            self.take(name)
            self.reader.click("Remove block")

    def rig(self) -> None:
        self.take("new")
        self.take("overdrive", "Audition", "Overdrive block")
        self.take("presets", "Preset slot", "Edge of breakup")
        self.reader.click("Next preset", "Add scene")
        self.take("adding", "Add a block before the amp")
        self.stage.xdotool("key Escape")
        for name in ("Input", "Gate", "Amp", "Tone", "Cabinet", "Output"):
            self.take(name.lower(), f"{name} block")
        self.take("pedal", "Add a block before the amp", "Add Pedal", "Green overdrive")
        self.effects()
        self.reader.click("Cabinet block", "Mine", "Search")
        self.stage.xdotool("type 4x12")
        self.stage.xdotool("key space s m 5 7 sleep 1 key Down Down sleep 1")
        self.take("search")
        self.take("browser", "Fill the window")

    def practice(self) -> None:
        self.take("practice", "Practice")
        self.reader.click("Match a tone", "Open a recording…", "Mine", "Riff.wav")
        self.reader.click("Record 15 s of my playing")
        time.sleep(15)
        self.reader.find("Put it in the chain")
        self.take("match")

    def pages(self) -> None:
        for page in ("MIDI", "Audio", "Tuner", "Stage"):
            self.take(page.lower(), page)
        self.take("capture", "Leave", "Capture")
        self.take("capture-file", "A recording of the test signal")
        self.take("convert", "The loaded model", "Quick")
        self.take("fitting", "Start the capture")
        self.reader.click("Finish now")
        self.reader.find("Play X")
        self.take("result")


def join_faces(folder: Path, picture: Path) -> None:
    """The effects' faces side by side. An equaliser keeps its graph."""
    faces = [
        f"{folder}/usual-{name}.png[724x{510 if name in DRAGS else 346}+388+152]"
        for name in EFFECTS
    ]
    layout = ["-tile", "2x", "-geometry", "+4+4", "-background", "#111010", "-depth", "8"]
    subprocess.run(["montage", *faces, "+repage", *layout, "-strip", str(picture)], check=True)


def take_tour(folder: Path, size: str) -> None:
    with tempfile.TemporaryDirectory() as user, ExitStack() as stack:
        home = Path(user, "Brasa")
        song = home / "recordings" / "Riff.wav"
        song.parent.mkdir(parents=True)
        settings = {"version": 1, "window_size": SIZES[size], "confirmed_input": "system:capture_1"}
        (home / "settings.json").write_text(json.dumps(settings))
        write_pack(home / "cabinets")
        write_song(song)
        stage = Stage(home, stack, period=128)
        stage.environment["HOME"] = user
        stage.signal = soundfile.read(Path(__file__).parents[1] / "golden" / "input.flac")[0]
        tour = Tour(Reader(stage, stack), folder, size)
        with stage.app("--song", str(song)):
            tour.rig()
            tour.practice()
            tour.pages()


def main(folder: Path, sizes: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for size in sizes or SIZES:
        take_tour(folder, size)
    if "usual" in (sizes or SIZES):
        docs = Path(__file__).parents[2] / "docs"
        for page, picture in IN_MANUAL.items():
            (docs / f"{picture}.png").write_bytes((folder / f"usual-{page}.png").read_bytes())
        join_faces(folder, docs / "effects.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
