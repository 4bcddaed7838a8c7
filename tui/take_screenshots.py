"""Retake the pictures in tui/screenshots: python tui/take_screenshots.py [FOLDER]

Cells are painted one by one, so the pictures do not depend on the fonts of whoever views them.
"""

import asyncio
import os
import sys
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.cells import cell_len
from rich.style import Style

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests" / "tui"))

from app_driver import opened  # noqa: E402

WIDTH, HEIGHT = 10, 20
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
BRAILLE_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]
LACZ = ["--example", "lacZ", "--codon-rates", "e_coli", "--pause-motif"]

SHOTS = {
    # The flags, the terminal's size, and the keys.
    "delay": (["--p", "12", "--k-a", "0"], (110, 30), ["k", *["down"] * 5, "delete", "u"]),
    "metrics": (["--p", "20"], (120, 34), ["m", "u"]),
    "sweep": ([], (110, 30), ["s"]),
    "trajectory": (["--p", "16"], (80, 24), ["t"]),
    "genes": ([*LACZ, "--termination-rate", "0.02"], (110, 30), ["g"]),
}


def paint(strips, path):
    regular, bold = (
        ImageFont.truetype(FONTS / f"DejaVuSansMono{weight}.ttf", 16) for weight in ("", "-Bold")
    )
    fallback = ImageFont.truetype(FONTS / "DejaVuSans.ttf", 16)
    image = Image.new("RGB", (strips[0].cell_length * WIDTH, len(strips) * HEIGHT))
    draw = ImageDraw.Draw(image)
    for row, strip in enumerate(strips):
        x, y = 0, row * HEIGHT
        for text, style, _ in strip:
            ink, paper = _colours(style or Style())
            draw.rectangle((x, y, x + cell_len(text) * WIDTH, y + HEIGHT), paper)
            for character in text:
                font = fallback if character == "ℓ" else bold if style and style.bold else regular
                _glyph(draw, character, x - WIDTH * (not cell_len(character)), y, ink, font)
                x += WIDTH * cell_len(character)
    image.quantize(160, dither=Image.Dither.NONE).save(path, optimize=True)


def _colours(style):
    ink = tuple(style.color.get_truecolor()) if style.color else (224, 224, 224)
    paper = tuple(style.bgcolor.get_truecolor()) if style.bgcolor else (0, 0, 0)
    if style.dim:
        ink = tuple((a + b) // 2 for a, b in zip(ink, paper, strict=True))
    return (paper, ink) if style.reverse else (ink, paper)


def _glyph(draw, character, x, y, ink, font):
    code = ord(character)
    if 0x2800 <= code <= 0x28FF:
        for bit, (column, row) in enumerate(BRAILLE_DOTS):
            if code >> bit & 1:
                left, top = x + 1 + 5 * column, y + 1 + 5 * row
                draw.rectangle((left, top, left + 2, top + 2), ink)
    elif "▁" <= character <= "█":
        draw.rectangle((x, y + HEIGHT * (0x2588 - code) // 8, x + WIDTH - 1, y + HEIGHT - 1), ink)
    elif character == "\N{COMBINING MACRON}":
        draw.line((x + 2, y + 3, x + WIDTH - 2, y + 3), ink)
    else:
        draw.text((x, y), character, ink, font)


async def main(folder):
    for name, (flags, size, keys) in SHOTS.items():
        async with opened(*flags, size=size) as user:
            for key in keys:
                await user.press(key)
            paint(user.strips(), folder / f"{name}.png")


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    os.environ["COLORTERM"] = "truecolor"
    asyncio.run(main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "screenshots"))
