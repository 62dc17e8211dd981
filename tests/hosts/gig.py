"""A gig in the live app, played by MIDI alone over one held chord.

python tests/hosts/gig.py FOLDER plays it in periods of 64 frames, prints its figures, and keeps
the recording and a picture of the stage view.
"""

import json
import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from stage import RATE, Stage

# The chord repeats 40 times a second, so every window of this many frames holds the same of it.
CYCLE = 1200
STEP = 60 * CYCLE
NEXT, TUNER, RIG_B, TAP, ECHO, MUTE = range(60, 66)
EXPRESSION = 11
# Programs, and the factory's presets that they play: clean, crunch, lead, metal, fuzz and blues.
SETLIST = {0: 1, 1: 6, 2: 8, 3: 9, 7: 10, 8: 4}

Cue = list[tuple[int, bytes]]


def press(note: int, frame: int = 0) -> Cue:
    return [(frame, bytes([0x90, note, 100])), (frame + 2000, bytes([0x80, note, 0]))]


def program(number: int) -> Cue:
    return [(0, bytes([0xC0, number]))]


STEPS: list[tuple[str, Cue]] = [
    ("program 1", program(1)),
    ("next", press(NEXT)),
    ("taps", [message for beat in range(3) for message in press(TAP, 21600 * beat)]),
    ("expression", [(200 * value, bytes([0xB0, EXPRESSION, value])) for value in range(128)]),
    ("echo off", press(ECHO)),
    ("next", press(NEXT)),
    ("rig B", press(RIG_B)),
    ("program 0", program(0)),
    ("rig A", press(RIG_B)),
    ("next", press(NEXT)),
    ("tuner on", press(TUNER)),
    ("tuner off", press(TUNER)),
    ("program 8", program(8)),
    ("mute on", press(MUTE)),
    ("mute off", press(MUTE)),
    ("a program that is not in the setlist", program(5)),
    ("next", press(NEXT)),
    ("program 3", program(3)),
]


def prepare(home: Path) -> None:
    def bound(target: str, note: int) -> dict[str, object]:
        return {"target": target, "note": note, "mode": "latching", "range": [0, 1]}

    switches = ["next_preset", "tuner", "rig_b", "tap_tempo", "echo", "mute"]
    bindings = [bound(target, note) for note, target in enumerate(switches, NEXT)]
    for target, ends in (("echo_mix", [0.12, 0.2]), ("reverb_mix", [0.1, 0.15])):
        bindings.append(
            {"target": target, "controller": EXPRESSION, "mode": "momentary", "range": ends}
        )
    fields = {"midi": json.dumps({"bindings": bindings}), "setlist": "Gig"}
    settings = {"version": 1, "confirmed_input": "system:capture_1", "live_fields": fields}
    (home / "settings.json").write_text(json.dumps(settings))
    (home / "setlists.json").write_text(json.dumps({"version": 1, "setlists": {"Gig": SETLIST}}))


def chord() -> np.ndarray:
    """A power chord on a low E, with a guitar's level and falling harmonics."""
    turns, random = np.arange(CYCLE) / RATE, np.random.default_rng(1)
    wave = sum(
        np.sin(2 * np.pi * (hertz * harmonic * turns + random.random())) / harmonic
        for hertz in (80, 120, 160)
        for harmonic in range(1, 20)
    )
    return 0.08 * wave / np.std(wave)


def play(stage: Stage) -> np.ndarray:
    """Returns a row for each step, after one for the sound before the first."""
    stage.signal, stage.position = chord(), 0
    stage.perform(program(0), STEP)
    script = [
        (STEP * number + frame, message)
        for number, (_, cue) in enumerate(STEPS, 1)
        for frame, message in cue
    ]
    return stage.perform(script, STEP * (len(STEPS) + 1)).reshape(-1, STEP)


@dataclass
class Change:
    name: str
    # Of the settled sound, in dBFS.
    level: float
    # How far any 25 ms lay under the quieter, or over the louder, of the sounds before and after.
    dip: float
    bump: float
    # The highest peak above 16 kHz, against the whole sound's. A step would come near 0 dB.
    click: float
    # Until the chord no longer repeats as it did, in milliseconds.
    delay: float


def decibels(level: np.ndarray) -> np.ndarray:
    return 20 * np.log10(np.maximum(level, 1e-9))


def measure(rows: np.ndarray) -> list[Change]:
    levels = decibels(rows.reshape(len(rows), -1, CYCLE).std(axis=2))
    taps = np.arange(-128, 129)
    high_pass = ((taps == 0) - 2 / 3 * np.sinc(2 / 3 * taps)) * np.blackman(len(taps))
    top = np.convolve(rows.ravel(), high_pass, "same").reshape(rows.shape)
    changes = []
    for row, (name, _) in enumerate(STEPS, 1):
        ends = levels[row - 1 : row + 1, -8:]
        both = rows[row - 1 : row + 1].ravel()
        novelty = abs(both[STEP:] - both[STEP - CYCLE : -CYCLE]) / abs(both).max()
        changes.append(
            Change(
                name,
                level=ends[1].mean(),
                dip=ends.min() - levels[row].min(),
                bump=levels[row].max() - ends.max(),
                click=float(decibels(abs(top[row, :-200]).max() / abs(both).max())),
                delay=1000 * int(np.argmax(novelty > 0.1)) / RATE,
            )
        )
    return changes


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home, ExitStack() as stack:
        prepare(Path(home))
        stage = Stage(Path(home), stack, period=64, waits=True)
        with stage.app("--stage"):
            time.sleep(1)
            rows = play(stage)
            stage.screenshot(folder / "stage.png", (1120, 700))
    np.save(folder / "gig.npy", rows)
    for change in measure(rows):
        figures = [f"{key} {value:6.1f}" for key, value in vars(change).items() if key != "name"]
        print(f"{change.name:38}", *figures, sep="  ")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
