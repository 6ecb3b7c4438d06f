"""Arguments that several commands share."""

from typing import Annotated

import typer

Model = Annotated[
    str, typer.Argument(metavar="MODEL", help="An MPS or LP file, gzipped or not; - for stdin.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", min=0, help="Stop after S seconds with what has been found."),
]
MaxCuts = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=0, help="Most cuts; default min(n, 20). Alone, it lifts the repeat cap."
    ),
]
Seed = Annotated[int, typer.Option(metavar="S", help="One seed gives one result.")]
