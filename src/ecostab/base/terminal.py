"""What the user's terminal can show."""

import codecs
import locale
import os


def is_seven_bit() -> bool:
    """Whether the locale is anything but UTF-8.

    Python takes the C locale for UTF-8, so the variables are read as well as the encoding. With no
    locale set at all, as in many containers and batch jobs, its guess stands.
    """
    for variable in ("LC_ALL", "LC_CTYPE", "LANG"):
        setting = os.environ.get(variable, "")
        put_there_by_python = variable == "LC_CTYPE" and setting == "C.UTF-8"
        if setting and not put_there_by_python:
            if "utf8" in setting.lower().replace("-", ""):
                return False
            return "." in setting or setting in ("C", "POSIX") or not _encodes_utf_8()
    return not _encodes_utf_8()


def has_colour() -> bool:
    return not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _encodes_utf_8() -> bool:
    return codecs.lookup(locale.getencoding()).name == "utf-8"
