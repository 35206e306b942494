"""The file picker, the roles of a file's columns, and the screens of series and webs."""

import shutil
from pathlib import Path

CASES = Path(__file__).parents[1] / "tables" / "cases"


async def test_a_matrix_that_is_unclear_asks_how_to_read_it(explore, tmp_path):
    (tmp_path / "j.csv").write_text("-1,0.5\n-0.5,-1\n")
    shutil.copy(CASES / "05-neighbour-focal.csv", tmp_path / "pairs.csv")
    async with explore("may1972-transition") as user:
        await user.press("d", *"j.csv", "enter")
        await user.sees("the diagonal is negative")
        await user.press("tab")
        await user.enter("jacobian")
        await user.sees("read as a Jacobian", "Panel")
        await user.press("escape", "escape", "d", *"pairs", "tab")
        await user.sees("source +affected +value.*campion harms brome by 0.45", "Panel")
        await user.press("1")
        await user.sees("affected +source +value.*campion harms brome by 0.52", "Panel")
        await user.press("enter")
        await user.sees("'neighbour_sp' = affected", "Footer")


async def test_a_changed_role_changes_the_result_at_once(explore, tmp_path):
    shutil.copy(CASES / "03-odd-heading.csv", tmp_path / "plots.csv")
    shutil.copy(CASES / "21-links.csv", tmp_path / "links.csv")
    (tmp_path / "photo.png").write_bytes(b"\x89PNG")
    async with explore("may1972-transition") as user:
        await user.press("D")
        await user.sees("plots.csv")
        assert "photo.png" not in user.text
        await user.press(*"plots", "enter")
        await user.sees("no column of species", "Panel")
        await user.press("right", "right", "2")
        await user.sees("time group species abundance not used.*stability 4.838", "Panel")
        await user.press("right", "right", "3")
        await user.sees("abundance = 'height'", "Panel")
        await user.press("enter")
        await user.sees("Total biomass")
        await user.press("escape", "W", *"links", "enter")
        await user.sees("7 nodes, 8 links")
        await user.sees("trophic level")


async def test_a_matrix_is_transposed_or_not_by_either_advice_or_by_t(explore, tmp_path):
    (tmp_path / "pots.csv").write_text("competitor,oat,pea\noat,1,0.5\npea,0.2,1\n")
    doubt = "Press a for transpose=true, b for transpose=false"
    as_written, turned = "pea harms oat by 0.5", "oat harms pea by 0.5|pea harms oat by 0.2"
    async with explore("may1972-transition") as user:
        await user.press("d")
        await user.sees("pots.csv")
        await user.press(*"pots", "enter")
        await user.sees(doubt, "Panel")
        for key, seen in zip(
            "brarttt", [as_written, doubt, turned, doubt, turned, as_written, doubt], strict=True
        ):
            await user.press(key)
            await user.sees(seen, "Panel")


async def test_one_key_takes_the_advice(explore, tmp_path):
    (tmp_path / "pond.csv").write_text("year,Temp (°C),a,b\n1,9,1,2\n2,8,3,4\n3,7,1,4\n")
    async with explore("may1972-transition") as user:
        await user.press("D")
        await user.sees("pond.csv")
        await user.press(*"pond", "enter")
        await user.sees("Press a for exclude=Temp", "Panel")
        await user.press("a")
        await user.sees("stability 2.5", "Panel")
