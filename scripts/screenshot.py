"""Take the README's screenshot: the explorer's Overview, in a real terminal."""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from benchmarks.terminal import Terminal  # noqa: E402
from scripts.ansi_to_png import ansi_to_png  # noqa: E402

SIZE = (136, 44)
TARGET = ROOT / "docs" / "screenshot.png"

# The screen would show this machine's own names and load.
ANONYMOUS = (
    "import socket; socket.gethostname = lambda: 'server'; "
    "import os; os.getloadavg = lambda: (0, 0, 0); "
    "from ecostab.cli.main import main; main()"
)


def as_ansi(screen):
    """The cells of a terminal emulator, with their true colours."""

    def cell(char):
        codes = ["0", *["1"] * char.bold, *["4"] * char.underscore, *["7"] * char.reverse]
        for ground, colour in ((38, char.fg), (48, char.bg)):
            if colour != "default":
                codes.append(f"{ground};2;{';'.join(map(str, bytes.fromhex(colour)))}")
        return f"\x1b[{';'.join(codes)}m{char.data}"

    rows = (screen.buffer[y] for y in range(screen.lines))
    return "\n".join("".join(cell(row[x]) for x in range(screen.columns)) for row in rows)


def main():
    with tempfile.TemporaryDirectory() as folder:
        env = {"XDG_STATE_HOME": folder, "XDG_CONFIG_HOME": folder, "LOGNAME": "you"}
        program = ("-c", ANONYMOUS)
        with Terminal("competition", size=SIZE, folder=folder, program=program, **env) as app:
            app.expect("preview of")
            app.type("3]")
            app.expect("connectance 0.5: ")
            app.listen(2)
            app.text()
            ansi_to_png(as_ansi(app.screen), TARGET)


if __name__ == "__main__":
    main()
