"""What MkDocs needs beyond the pages: the README as the home page, the examples, and the generated reference."""

import io
import re
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from functools import cache
from pathlib import Path

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from exactgeo import cli, theorems

ROOT = Path(__file__).parent.parent
_SOURCE_LINK = re.compile(r"\]\(\.\./exactgeo/([\w/]+?)(?:/__init__)?\.py\)")


class FencedExamples(griffe.Extension):
    """Show a docstring's examples as code. Markdown would take `>>>` for a quotation."""

    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^>>>.*(\n.+)*", r"```pycon\n\g<0>\n```", obj.docstring.value)


def on_config(config: MkDocsConfig) -> None:
    config.nav[-1]["Reference"] += [*_reference_pages(), {"Formats and methods": list(_module_pages())}]


def on_files(files: Files, config: MkDocsConfig) -> None:
    home = (ROOT / "README.md").read_text().replace("](docs/", "](")
    for uri, text in {"index.md": home, **_reference_pages(), **_module_pages()}.items():
        files.append(File.generated(config, uri, content=text))
    for path in filter(Path.is_file, (ROOT / "examples").iterdir()):
        files.append(File.generated(config, f"examples/{path.name}", abs_src_path=str(path)))


def on_page_markdown(markdown: str, **_: object) -> str:
    markdown = _SOURCE_LINK.sub(lambda link: f"]({_module_uri(link[1])})", markdown)
    return markdown.replace("](../examples/", "](examples/")


@cache
def _reference_pages() -> dict[str, str]:
    return {**dict(_subject_pages()), "api-commands.md": _command_page(), "api-catalogue.md": _catalogue_page()}


def _subject_pages() -> Iterator[tuple[str, str]]:
    """Yield a page for each subject in the table of `api.md`, with the docstrings of the names in its row."""
    table = (ROOT / "docs" / "api.md").read_text().partition("\n## ")[0]
    for subject, names in re.findall(r"^\| (\[.*?) \|(.*)", table, re.MULTILINE):
        title = re.match(r"\[(.*?)\]", subject)[1]
        blocks = "".join(f"::: exactgeo.{name}\n\n" for name in re.findall(r"`([\w.]+)`", names))
        yield "api-" + re.sub(r"\W+", "-", title.lower()) + ".md", f"# {title}\n\nSee also: {subject}.\n\n{blocks}"


def _module_pages() -> dict[str, str]:
    """Return a page with the docstring of each module to which the manual links."""
    paths = {path for page in (ROOT / "docs").glob("*.md") for path in _SOURCE_LINK.findall(page.read_text())}
    options = "    options: {members: false, show_root_heading: false, show_root_toc_entry: false}"
    names = {path: path.replace("/", ".") for path in sorted(paths)}
    return {_module_uri(path): f"# {name}\n\n::: exactgeo.{name}\n{options}\n" for path, name in names.items()}


def _module_uri(path: str) -> str:
    return f"module-{path.replace('/', '-')}.md"


def _command_page() -> str:
    parts = [f"## {name}\n\n```\n{_printed(name, '--help')}```\n\n" for name in cli.COMMANDS]
    return "# The options of each command\n\n" + "".join(parts)


def _printed(*words: str) -> str:
    with redirect_stdout(io.StringIO()) as output, suppress(SystemExit):
        cli.main(words)
    return output.getvalue()


def _catalogue_page() -> str:
    parts = ["# The catalogue of theorems"]
    for entry in map(theorems.describe, theorems.names()):
        sizes = "".join(f" `{name}={size}`" for name, size in entry.sizes.items())
        statement = re.sub(r"[\[*_<]", lambda sign: f"&#{ord(sign[0])};", entry.statement)
        parts += [f"**`{entry.name}`** ({entry.source}){sizes}", statement]
    return "\n\n".join(parts)
