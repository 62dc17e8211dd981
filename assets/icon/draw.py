"""Draws the icon, an ember-lit knob, in each system's format: python assets/icon/draw.py"""

import math
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter

SIZE = 2048
CASE, KNOB, TRACK = (24, 22, 21), (58, 54, 51), (66, 62, 59)
EMBER, POINTER = (255, 132, 52), (238, 231, 221)
# Degrees clockwise from the right.
START, SETTING, END = 135, 330, 405


def square(radius: float, degrees: float = 0, distance: float = 0) -> list[float]:
    """The box of a circle. Lengths are shares of the icon, from its middle."""
    x = 0.5 + distance * math.cos(math.radians(degrees))
    y = 0.52 + distance * math.sin(math.radians(degrees))
    return [SIZE * edge for edge in (x - radius, y - radius, x + radius, y + radius)]


def arc(picture: Image.Image, end: int, colour: tuple[int, int, int]) -> None:
    pen = ImageDraw.Draw(picture)
    pen.arc(square(0.34), START, end, colour, round(0.07 * SIZE))
    for degrees in (START, end):
        pen.ellipse(square(0.035, degrees, 0.305), colour)


def draw() -> Image.Image:
    face = Image.new("RGB", (SIZE, SIZE), CASE)
    arc(face, SETTING, EMBER)
    face = face.filter(ImageFilter.GaussianBlur(0.04 * SIZE))
    arc(face, END, TRACK)
    arc(face, SETTING, EMBER)
    pen = ImageDraw.Draw(face)
    pen.ellipse(square(0.215), KNOB)
    for step in range(100):
        pen.ellipse(square(0.028, SETTING, 0.04 + 0.0012 * step), POINTER)
    outline = Image.new("L", face.size)
    ImageDraw.Draw(outline).rounded_rectangle([0.06 * SIZE] * 2 + [0.94 * SIZE] * 2, SIZE // 5, 255)
    face.putalpha(outline)
    return face


def main() -> None:
    icon, folder = draw(), Path(__file__).parent
    icon.resize((128, 128)).save(folder / "brasa.png", optimize=True)
    icon.save(folder / "brasa.ico", sizes=[(side, side) for side in (16, 24, 32, 48, 256)])
    icon.save(folder / "brasa.icns")


if __name__ == "__main__":
    main()
