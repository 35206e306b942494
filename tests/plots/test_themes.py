from itertools import combinations

import numpy as np
import pytest
from rich.color import Color
from textual.app import App
from textual.theme import Theme as ScreenTheme

from ecostab.base import folders
from ecostab.plots.themes import available_themes

SHIPPED = ["dark", "high-contrast", "light", "16-colour"]
TRUE_COLOUR = SHIPPED[:3]
SCREEN_COLOURS = ["foreground", "primary", "accent", "success", "warning", "error"]

# Machado, Oliveira & Fernandes (2009), at full severity, for linear RGB.
EYES = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def xyz(colour, eye="normal"):
    rgb = np.array(Color.parse(colour).get_truecolor().normalized)
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    to_xyz = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])
    return to_xyz @ np.clip(EYES[eye] @ linear, 0, 1)


def lab(colour, eye):
    x, y, z = np.cbrt(xyz(colour, eye))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def contrast(*colours):
    darker, lighter = sorted(xyz(colour)[1] + 0.05 for colour in colours)
    return lighter / darker


def add_theme(name, contents):
    folder = folders.config() / "themes"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.toml").write_bytes(contents)


def test_the_shipped_themes_load():
    themes, complaints = available_themes()
    assert (list(themes), complaints) == (SHIPPED, [])
    assert [name for name, theme in themes.items() if theme.ansi] == ["16-colour"]


@pytest.mark.parametrize("name", TRUE_COLOUR)
def test_text_and_series_stand_out_from_the_background(name):
    theme = available_themes()[0][name]
    for key in ["muted", *SCREEN_COLOURS]:
        assert contrast(getattr(theme, key), theme.background) >= 4.5
    assert min(contrast(colour, theme.background) for colour in theme.series) >= 3


@pytest.mark.parametrize("eye", EYES)
@pytest.mark.parametrize("name", TRUE_COLOUR)
def test_plots_are_safe_for_the_colour_blind(name, eye):
    theme = available_themes()[0][name]
    for one, other in combinations(theme.series[:5], 2):
        assert np.linalg.norm(lab(one, eye) - lab(other, eye)) > 12, (one, other)
    assert (np.diff([lab(colour, eye)[0] for colour in theme.sequential]) > 0).all()


@pytest.mark.parametrize("name", SHIPPED)
async def test_a_theme_can_colour_a_textual_app(name):
    theme = available_themes()[0][name]
    keys = ["name", "dark", "ansi", "background", "surface", *SCREEN_COLOURS]
    variables = {"ansi-background": "ansi_black", "ansi-foreground": "ansi_white"}
    app = App()
    app.register_theme(
        ScreenTheme(**{key: getattr(theme, key) for key in keys}, variables=variables)
    )
    app.theme = name
    async with app.run_test():
        assert app.get_css_variables()["primary"].lower() == theme.primary


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_theme_overrides_some_keys_of_its_base(encoding):
    add_theme("mine", 'base = "light"\r\naccent = "#F0A"'.encode(encoding))
    add_theme("16-colour", b'muted = "ansi_white"')
    themes, complaints = available_themes()
    assert not complaints
    assert (themes["mine"].accent, themes["mine"].series) == ("#ff00aa", themes["light"].series)
    assert (themes["16-colour"].muted, themes["16-colour"].ansi) == ("ansi_white", True)


@pytest.mark.parametrize(
    ("contents", "complaint"),
    [
        (b"accent = ", "broken TOML"),
        (b"\x00\xff\x1b", "broken TOML"),
        (b"series = " + b"[" * 5000, "broken TOML"),
        (b"#" * 200_000, "larger than"),
        (b'base = "ligth"', "did you mean 'light'"),
        (b'acent = "#fff"', "did you mean 'accent'"),
        (b'accent = "\\u001b[31m"', r"'\x1b[31m' is not a colour"),
        (b"series = []", "series must be a list"),
        (b"series = [1, 2]", "'1' is not a colour"),
        (b'dark = "yes"', "true or false"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_broken_theme_gets_one_line_and_spoils_nothing(contents, complaint):
    shipped = available_themes()[0]
    add_theme("dark", contents)
    themes, (line,) = available_themes()
    assert themes == shipped
    assert "dark.toml" in line
    assert complaint in line
    assert line.isprintable()
