"""Seeded random keys and resizes. For a long session: python -m tests.tui.monkey KEYS SEED."""

import asyncio
import os
import random
import string
import sys
import tempfile
from collections import Counter

import ecostab
from ecostab.base import folders
from ecostab.tui.app import Explorer
from ecostab.tui.dialogs.prompt import Prompt
from ecostab.tui.widgets.field import TextBox
from tests.tui.user import User

QUITTING = {"ctrl+c", "ctrl+q", "ctrl+z"}
ANY_KEY = [
    *string.ascii_letters,
    *string.digits,
    *"[]+-=,.:;#?/*'\\$é漢",
    *["up", "down", "left", "right", "enter", "escape", "tab", "backspace", "space"] * 4,
    *("home", "end", "pageup", "pagedown", "delete", "ctrl+u", "ctrl+w", "ctrl+a", "f5"),
]
VALUES = ["0", "1", "3", "0.5", "2:6", "0:1:0.25", "0.1:10:log3", "nan", "1e9", "[/b]", "a,b"]
EQUATIONS = ["+x", "*q", "\nz = 2", "(", "[start]", "@", "'", "#"]
SIZES = [(80, 24), (80, 24), (160, 48), (120, 40), (60, 16), (59, 30), (20, 5), (2, 1), (250, 70)]


async def press_random_keys(keys, seed):
    """Returns how many keys each kind of screen got. A crash raises."""
    dice, seen = random.Random(seed), Counter()
    app = Explorer(ecostab.load("fowler2009-fig2a"), seven_bit=seed % 2 == 1)
    async with app.run_test() as pilot:
        user = User(app, pilot)
        while seen.total() < keys:
            layer = app.front_screen
            available = [
                key
                for bound in layer.available_actions()
                for keys, _ in bound.calls()
                for key in keys
            ]
            chosen = [dice.choice(available if dice.random() < 0.6 else ANY_KEY)]
            if isinstance(layer, Prompt) or user.main.form.editing:
                chosen = [*dice.choice(VALUES), "enter"] if dice.random() < 0.3 else chosen
            elif isinstance(app.focused, TextBox) and dice.random() < 0.3:
                typed = ("enter" if key == "\n" else key for key in dice.choice(EQUATIONS))
                chosen = [*typed, "ctrl+s"]
            for key in chosen:
                leaves = key in QUITTING or (key == "q" and app.front_screen is user.main)
                escapes_folder = key == "/" and isinstance(app.front_screen, Prompt)
                if not (leaves or escapes_folder):
                    seen[type(app.front_screen).__name__] += 1
                    await user.press(key)
            if dice.random() < 0.02:
                await pilot.resize_terminal(*dice.choice(SIZES))
            if dice.random() < 0.02:
                await asyncio.sleep(0.3)  # Let previews and jobs report.
            for row in [row for row in app.session.jobs if row.is_active][2:]:
                await asyncio.to_thread(ecostab.Job(folders.state() / "jobs" / row.id).cancel)
    return seen


def main(keys, seed):
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ |= {f"XDG_{n}_HOME": f"{folder}/{n}" for n in ("STATE", "CONFIG", "DATA")}
        os.environ |= {"ECOSTAB_RUNS": f"{folder}/saved", "PATH": ""}  # And so no Slurm.
        os.environ["VISUAL"] = "true"
        try:
            print(dict(asyncio.run(press_random_keys(keys, seed))))
        finally:
            for job in ecostab.list_jobs():
                job.cancel()
            for crash in folders.state().glob("crashes/*"):
                print(crash.read_text())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
