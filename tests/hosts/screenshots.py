"""Takes a picture of every page at three sizes, and those in the manual.

python tests/hosts/screenshots.py FOLDER [SIZE...]
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile
from stage import RATE, Stage

SIZES = {"least": (896, 560), "usual": (1120, 700), "full-hd": (1920, 1080)}
TABS = dict(rig=112, practice=168, capture=240, midi=300, stage=354, audio=412, tuner=470)
# The strip of the ninth preset.
STRIP = "input gate + amp tone cabinet cuts echo reverb + output"
IN_MANUAL = {"amp": "editor", "search": "browser"} | {
    page: page for page in ("audio", "stage", "capture")
}
# Where some effects are in the list under the first "+", counted from the middle of that button.
EFFECTS = {
    "wah": (170, 91),
    "chorus": (300, 177),
    "tape-delay": (440, 181),
    "rotary": (300, 357),
    "graphic-eq": (170, 151),
    "parametric-eq": (170, 181),
}
# What shapes the equalisers' curves at the usual size: from where, and how far down.
DRAGS = {
    "graphic-eq": [(533, 264, -25), (657, 264, 20), (719, 264, 30), (843, 264, -25)],
    "parametric-eq": [(614, 523, -35), (748, 523, 55), (878, 523, -50)],
}
STRIP_Y = 64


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


class Tour:
    """Positions are in the editor's own points. A negative one counts from the right or bottom."""

    def __init__(self, stage: Stage, folder: Path, name: str) -> None:
        self.stage, self.folder, self.name = stage, folder, name
        size = np.array(SIZES[name])
        self.zoom = np.floor(min(size / SIZES["usual"]) * 40 + 0.05) / 40
        self.width, self.height = size / self.zoom

    def pixel(self, x: float, y: float) -> tuple[int, int]:
        return int(x % self.width * self.zoom), int(y % self.height * self.zoom)

    def click(self, x: float, y: float) -> None:
        self.stage.click(*self.pixel(x, y))

    def drag(self, x: float, y: float, down: float) -> None:
        for height, button in ((y, "mousedown"), (y + down, "mouseup")):
            left, top = self.pixel(x, height)
            self.stage.xdotool(f"mousemove {left} {top} sleep 0.3 {button} 1 sleep 0.3")

    def take(self, page: str) -> None:
        self.stage.screenshot(self.folder / f"{self.name}-{page}.png", SIZES[self.name])

    def block(self, name: str) -> float:
        """Clicks it, and returns how far from the left it is."""
        strip = STRIP.split()
        block_width = (self.width - 12 - 2 * 34) / (len(strip) - 2)
        widths = [34 if each == "+" else block_width for each in strip]
        place = strip.index(name)
        middle = float(6 + sum(widths[:place]) + widths[place] / 2)
        self.click(middle, STRIP_Y)
        return middle

    def effects(self) -> None:
        for name, (right, down) in EFFECTS.items():
            self.click(self.block("+") + right, STRIP_Y + down)
            drags = DRAGS.get(name, []) if self.name == "usual" else []
            for drag in drags:
                self.drag(*drag)
            time.sleep(1)
            self.take(name)
            for _ in range(1 + len(drags)):
                self.click(-210, 22)  # undo

    def rig(self) -> None:
        self.take("new")
        self.block("input")
        time.sleep(1)
        self.click(150, 434)  # the ninth preset
        self.click(-80, 22)  # audition
        self.click(430, 135)  # add scene
        self.block("+")
        self.take("adding")
        self.stage.xdotool("key Escape")
        for name in STRIP.replace("+", "").split():
            self.block(name)
            self.take(name)
        self.effects()
        self.block("cabinet")
        self.click(104, 174)  # mine
        self.click(100, 234)  # search
        self.stage.xdotool("type 4x12")
        self.stage.xdotool("key space s m 5 7 sleep 1 key Down Down sleep 1")
        self.take("search")
        self.click(358 + 0.4 * (self.width - 1136), 144)
        self.take("browser")

    def pages(self) -> None:
        for page in ("midi", "audio", "tuner", "stage"):
            self.click(TABS[page], 22)
            self.take(page)
        self.click(36, 20)  # leave
        self.click(TABS["capture"], 22)
        self.take("capture")
        self.click(100, 267)
        self.take("capture-file")
        self.click(100, 342)  # from the loaded model
        self.click(90, 408)  # quick
        self.take("convert")
        self.click(190, -70)
        time.sleep(6)
        self.take("fitting")
        self.click(self.width / 2 + 10, self.height / 2 + 34)  # finish now
        time.sleep(6)
        self.take("result")


def join_faces(folder: Path, picture: Path) -> None:
    """The effects' faces side by side. An equaliser keeps its graph."""
    faces = [
        f"{folder}/usual-{name}.png[724x{510 if name in DRAGS else 346}+388+152]"
        for name in EFFECTS
    ]
    layout = ["-tile", "2x", "-geometry", "+4+4", "-background", "#111010", "-depth", "8"]
    subprocess.run(["montage", *faces, "+repage", *layout, "-strip", str(picture)], check=True)


def main(folder: Path, names: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in names or SIZES:
        with tempfile.TemporaryDirectory() as user, ExitStack() as stack:
            size, home = SIZES[name], Path(user, "Brasa")
            home.mkdir()
            settings = {"version": 1, "window_size": size, "confirmed_input": "system:capture_1"}
            (home / "settings.json").write_text(json.dumps(settings))
            write_pack(home / "cabinets")
            stage = Stage(home, stack, period=128)
            stage.environment["HOME"] = user
            with stage.app():
                tour = Tour(stage, folder, name)
                tour.rig()
                tour.pages()
    if not names:
        docs = Path(__file__).parents[2] / "docs"
        for page, picture in IN_MANUAL.items():
            (docs / f"{picture}.png").write_bytes((folder / f"usual-{page}.png").read_bytes())
        join_faces(folder, docs / "effects.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
