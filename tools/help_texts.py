"""The texts of the command line's help, and the headings of its tables."""

from collections.abc import Iterator

import typer

from aeronoise.cli import build_app, headings, help


def help_texts() -> Iterator[tuple[str, str, str]]:
    """Each with its file and its context. An example is a command, and is not translated."""
    for command in help.commands(typer.main.get_command(build_app())):
        module = command.callback.__module__ if command.callback else "aeronoise.cli"
        file = module.replace(".", "/") + ("/__init__.py" if module == "aeronoise.cli" else ".py")
        options = (getattr(parameter, "help", None) for parameter in command.params)
        for text in (*map(help.wording, help.paragraphs(command.help)), *options):
            if text and not text.startswith(help.EXAMPLE):
                yield file, help.CONTEXT, text
    for column in headings.COLUMNS:
        yield "aeronoise/cli/headings.py", headings.CONTEXT, column
