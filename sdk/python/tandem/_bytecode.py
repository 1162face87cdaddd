"""Keeps the bytecode of the copy that the tandem command lends to a model.

pip compiles what it installs, whatever PYTHONDONTWRITEBYTECODE says. This does
the same for that copy, which lies in the command's own cache.
"""

import os


def compile_if_lent() -> None:
    package = os.path.dirname(__file__)
    compiled = globals().get("__cached__")
    is_lent = os.path.join("tandem", "python-") in package
    if is_lent and compiled and not os.path.exists(compiled):
        from compileall import compile_dir

        compile_dir(package, quiet=2)
