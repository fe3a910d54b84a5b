"""What MkDocs needs beyond the pages: the README as the home page, the examples, and the reference from docstrings."""

import re
from collections.abc import Iterator
from pathlib import Path

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parent.parent


class FencedExamples(griffe.Extension):
    """Show a docstring's examples as code. Markdown would take `>>>` for a quotation."""

    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^>>>.*(\n.+)*", r"```pycon\n\g<0>\n```", obj.docstring.value)


def on_config(config: MkDocsConfig) -> None:
    config.nav[-1]["Reference"] += [uri for uri, _ in _reference_pages()]


def on_files(files: Files, config: MkDocsConfig) -> None:
    home = (ROOT / "README.md").read_text().replace("](docs/", "](")
    for uri, text in [("index.md", home), *_reference_pages()]:
        files.append(File.generated(config, uri, content=text))
    for path in filter(Path.is_file, (ROOT / "examples").iterdir()):
        files.append(File.generated(config, f"examples/{path.name}", abs_src_path=str(path)))


def on_page_markdown(markdown: str, **_: object) -> str:
    return markdown.replace("](../examples/", "](examples/")


def _reference_pages() -> Iterator[tuple[str, str]]:
    """Yield a page for each subject in the table of `api.md`, with the docstrings of the names in its row."""
    table = (ROOT / "docs" / "api.md").read_text().partition("\n## ")[0]
    for subject, names in re.findall(r"^\| (\[.*?) \|(.*)", table, re.MULTILINE):
        title = re.match(r"\[(.*?)\]", subject)[1]
        blocks = "".join(f"::: exactgeo.{name}\n\n" for name in re.findall(r"`([\w.]+)`", names))
        yield "api-" + re.sub(r"\W+", "-", title.lower()) + ".md", f"# {title}\n\nSee also: {subject}.\n\n{blocks}"
