"""The texts of the pages' templates, read from Jinja's syntax tree."""

from collections.abc import Iterator
from pathlib import Path

from jinja2 import Environment, nodes

ROOT = Path(__file__).resolve().parent.parent
TEMPLATES = "aeronoise/*/templates/**/*.html"


def template_texts(root: Path = ROOT) -> Iterator[tuple[str, str | None, str | tuple[str, str]]]:
    """The file, the context, and the template or its singular and plural."""
    for path in sorted(root.glob(TEMPLATES)):
        name = path.relative_to(root).as_posix()
        for call in Environment().parse(path.read_text(encoding="utf-8")).find_all(nodes.Call):
            function = call.node.name if isinstance(call.node, nodes.Name) else None
            literals = [arg.value if isinstance(arg, nodes.Const) else None for arg in call.args]
            match function, literals:
                case "t" | "_", [str(template)]:
                    yield name, None, template
                case "msg_in", [str(context), str(template)]:
                    yield name, context, template
                case "msg_plural", [str(singular), str(plural), _]:
                    yield name, None, (singular, plural)
                case "t", [None] if isinstance(call.args[0], nodes.Call | nodes.Name):
                    pass  # A Message, which is read where it is made.
                case "t" | "_" | "msg_in" | "msg_plural", _:
                    raise ValueError(f"{name}:{call.lineno}: {function} takes its templates as literals")
