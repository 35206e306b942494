import subprocess
import sys

import numpy as np
from PIL import Image

from scripts import ansi_to_png
from scripts.ansi_to_png import DARK, HEIGHT, WIDTH, ansi_to_image

RED, BLUE = (255, 0, 0), (0, 0, 255)


def test_colours_land_in_their_cells_and_carry_over_lines():
    image = ansi_to_image("生\x1b[38;2;255;0;0;48;5;21m▀\n\x1b[7m \x1b[0m \n")
    assert image.size == (3 * WIDTH, 2 * HEIGHT)
    assert image.getpixel((2 * WIDTH, HEIGHT // 2 - 1)) == RED
    assert image.getpixel((2 * WIDTH, HEIGHT // 2)) == BLUE
    assert image.getpixel((0, HEIGHT)) == RED
    assert image.getpixel((WIDTH, HEIGHT)) == DARK.background_color


def test_box_lines_join_and_braille_dots_take_their_places():
    def inked(text):
        return np.array(ansi_to_image(text).convert("L")) > 128

    assert inked("╭─┬─╮")[HEIGHT // 2, WIDTH:-WIDTH].all()
    assert inked("╭\n┤\n╰")[HEIGHT - 3 : -HEIGHT + 3, WIDTH // 2].all()
    dots = inked("⢁").reshape(4, HEIGHT // 4, 2, WIDTH // 2).any(axis=(1, 3))
    assert np.argwhere(dots).tolist() == [[0, 0], [3, 1]]


def test_the_command_writes_a_png(tmp_path):
    every_line_and_block = "".join(map(chr, range(0x2500, 0x25A0)))
    (tmp_path / "in.ansi").write_text(f"{every_line_and_block}\n\x1b[1;3;4mσ", encoding="utf-8")
    subprocess.run(
        [sys.executable, ansi_to_png.__file__, "in.ansi", "out.png"], cwd=tmp_path, check=True
    )
    with Image.open(tmp_path / "out.png") as image:
        assert image.size == (160 * WIDTH, 2 * HEIGHT)
