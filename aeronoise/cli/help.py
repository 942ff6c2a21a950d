"""The help and the complaints about a wrong call: grouped by task, and in the user's language.

Typer has no catalogues of its own, so its words are translated as it writes them.
"""

import inspect
import re
from collections.abc import Iterator, Sequence

from typer._click import Command, Context, HelpFormatter
from typer._click.exceptions import ClickException, NoArgsIsHelpError, UsageError
from typer.core import TyperGroup

from aeronoise.cli.screen import warn, worded
from noisecore.language import Message, msg, msg_in

CONTEXT = "help"
EXAMPLE = "Example: "
# Click leaves the lines of a paragraph that begins so as they are.
_UNWRAPPED = "\b\n"

TASKS = {
    msg_in("help", "Getting started"): ("demo", "init", "routes", "status"),
    msg_in("help", "Loading files"): ("import", "imports", "withdraw", "process"),
    msg_in("help", "Noise and limits"): (
        "events",
        "history",
        "levels",
        "exceedances",
        "crossings",
        "verdicts",
        "change",
        "sql",
    ),
    msg_in("help", "Checking and correcting"): (
        *(
            "review",
            "findings",
            "override",
            "outage",
            "redetect",
            "flight-data",
            "learnt",
            "methods",
            "fleet",
        ),
    ),
    msg_in("help", "Documents and complaints"): (
        "bulletin",
        "bulletins",
        "protocol",
        "notices",
        "notice",
        "evidence",
        "complaint",
        "personal",
        "mail",
    ),
    msg_in("help", "Planning and design"): ("zones", "forecast", "calc"),
    msg_in("help", "Running the station"): ("serve", "public", "collect", "replay", "enrol"),
    msg_in("help", "Users and the audit trail"): ("password", "token", "audit"),
    msg_in("help", "Keeping the archive safe"): ("verify", "backup", "restore", "retention", "clips"),
}

# Typer's words, listed so that they reach the catalogues.
TYPER_TEXTS = (
    msg_in("help", "Arguments"),
    msg_in("help", "Options"),
    msg_in("help", "Commands"),
    msg_in("help", "required"),
    msg_in("help", "Show this message and exit."),
    msg("Missing command."),
    msg("Missing argument '{name}'."),
    msg("Missing option '{name}'."),
    msg("Missing argument '{name}'. Choose from:{choices}"),
    msg("No such command {name}."),
    msg("No such command {name}. Did you mean {names}?"),
    msg("No such option: {name}"),
    msg("No such option: {name} (Possible options: {names})"),
    msg("Option {name} requires an argument."),
    msg("Option {name} does not take a value."),
    msg("Got unexpected extra argument(s) ({arguments})"),
    msg("Invalid value: {problem}"),
    msg("Invalid value for {name}: {problem}"),
    msg("Value error, {value} is not one of {choices}."),
    msg("Input should be less than or equal to {most}"),
    msg("Input should be greater than or equal to {least}"),
    msg("Input should be a valid integer, unable to parse string as an integer"),
    msg("Input should be a valid number, unable to parse string as a number"),
)


class CommandsByTask(TyperGroup):
    def format_commands(self, ctx: Context, formatter: HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].short_help or "") for name in names]
                )


def commands(command: Command) -> Iterator[Command]:
    """The command, and all below it."""
    yield command
    if isinstance(command, TyperGroup):
        for below in command.commands.values():
            yield from commands(below)


def paragraphs(text: str | None) -> list[str]:
    return inspect.cleandoc(text).split("\n\n") if text else []


def wording(paragraph: str) -> str:
    """As the catalogues hold it."""
    return paragraph.removeprefix(_UNWRAPPED)


def with_help(root: Command) -> Command:
    for command in commands(root):
        command.context_class = _Context
        # Left alone, a list of commands cuts each summary short.
        command.short_help = paragraphs(command.help)[0]
    return root


def show_wrong_call(error: ClickException) -> None:
    if isinstance(error, NoArgsIsHelpError):
        error.show()
        return
    if isinstance(error, UsageError) and error.ctx:
        hint = msg("Try '{command} -h' for help.", command=error.ctx.command_path)
        warn(Message("{usage}\n{hint}\n", {"usage": error.ctx.get_usage(), "hint": hint}))
    warn(msg("Error: {error}", error=error.format_message()))


def _help(text: str) -> str:
    return worded(Message(text, {}, CONTEXT))


def _paragraph(paragraph: str) -> str:
    text = wording(paragraph)
    if text.startswith(EXAMPLE):
        return paragraph.replace(text, worded(msg("Example: {command}", command=text.removeprefix(EXAMPLE))))
    return paragraph.replace(text, _help(text))


def _description(text: str) -> str:
    """Such as "The month.  [required]"."""
    if not (found := re.fullmatch(r"(.*)  \[(.*)\]", text)):
        return _help(text)
    remarks = (
        worded(msg("default: {value}", value=remark.removeprefix("default: ")))
        if remark.startswith("default: ")
        else _help(remark)
        for remark in found[2].split("; ")
    )
    return f"{_help(found[1])}  [{'; '.join(remarks)}]"


class _Formatter(HelpFormatter):
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        options = worded(msg_in("help", "[OPTIONS]"))
        command = worded(msg_in("help", "COMMAND [ARGS]..."))
        args = args.replace("[OPTIONS]", options).replace("COMMAND [ARGS]...", command)
        super().write_usage(prog, args, worded(msg_in("help", "Usage:")) + " ")

    def write_heading(self, heading: str) -> None:
        super().write_heading(_help(heading))

    def write_text(self, text: str) -> None:
        super().write_text("\n\n".join(map(_paragraph, text.split("\n\n"))))

    def write_dl(self, rows: Sequence[tuple[str, str]], col_max: int = 30, col_spacing: int = 2) -> None:
        super().write_dl([(term, _description(text)) for term, text in rows], col_max, col_spacing)


class _Context(Context):
    formatter_class = _Formatter
