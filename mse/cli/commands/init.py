"""mse init"""

from pathlib import Path
from typing import Annotated

import typer

from mse.atomic import whole_file
from mse.errors import InputError
from mse.io.bundled import locate


def command(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("scenario.toml"),
    like: Annotated[
        str, typer.Option(metavar="NAME", help="The bundled scenario to start from.")
    ] = "starter",
) -> None:
    """Write a commented scenario to edit."""
    if file.exists():
        raise InputError(f"{file} already exists, and is left as it is. Give another name.")
    text = locate(like, ".toml").read_bytes()
    with whole_file(file) as temporary:
        temporary.write_bytes(text)
    print(f"Wrote {file}. Edit it, then: mse run {file}")
