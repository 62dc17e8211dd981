"""Takes a picture of every page, at the smallest size and a large one, and the README's.

python tests/hosts/screenshots.py FOLDER
"""

import json
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from stage import Stage

SIZES = {"small": (1000, 680), "large": (1600, 1000)}
TABS = {"capture": 186, "tuner": 247, "midi": 300, "audio": 352}
# Across the rack, as a share of its width.
SLOTS = {"body": 0.22, "amp": 0.55}


def tour(stage: Stage, folder: Path, name: str, size: tuple[int, int]) -> None:
    def take(page: str) -> None:
        stage.screenshot(folder / f"{name}-{page}.png", size)

    width, height = size
    scale = min(max(min((width - 16) / 984, (height - 54) / 626), 1), 1.5)
    below = int(46 + 304 * scale)
    for _ in range(8):
        stage.click(width - 372, 23)  # next preset
    stage.click(width - 120, 23)  # audition
    time.sleep(1)
    take("rig")
    detail = int(8 + min(0.36 * (width - 16), 520))
    for view, x in {"waveform": 140, "spectrogram": 230}.items():
        stage.click(detail + x, below + 30)
        take(view)
    for slot, share in SLOTS.items():
        stage.click(int(share * width), int(46 + 56 * scale))
        if slot == "body":
            stage.click(100, below + 120)
        take(slot)
    stage.click(width - 450, 23)
    take("presets")
    for page, x in TABS.items():
        stage.click(x, 23)
        take(page)
    stage.click(TABS["capture"], 23)
    stage.click(100, 268)  # from the loaded model
    take("convert")
    stage.click(45, 349)  # quick
    stage.click(180, 477)  # start
    take("fitting")
    time.sleep(30)
    take("result")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, size in SIZES.items():
        with tempfile.TemporaryDirectory() as home, ExitStack() as stack:
            settings = {"version": 1, "window_size": size, "confirmed_input": "system:capture_1"}
            Path(home, "settings.json").write_text(json.dumps(settings))
            stage = Stage(Path(home), stack)
            with stage.app():
                tour(stage, folder, name, size)
    Path(__file__).parents[2].joinpath("docs/editor.png").write_bytes(
        (folder / "small-rig.png").read_bytes()
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
