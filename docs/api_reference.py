"""MkDocs hooks that write the API reference from the docstrings of every public name."""

import functools
import inspect
import pkgutil
import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import griffe
from mkdocs.structure.files import File

import limitkit

# Each page of the reference, and the folders whose names it holds. The last takes all others.
PAGES = {
    "Problems": ("builders",),
    "The model": ("model",),
    "Solving": ("solving", "engines.finite_elements", "engines.discovery", "verification"),
    "Results": ("results", "output"),
    "Writing mechanisms": ("engines",),
    "Built-in mechanisms": ("mechanisms",),
    "Baselines": ("baselines",),
    "Design checks": ("design",),
    "Studies": ("studies",),
    "Errors": ("",),
}


@functools.cache
def public_names():
    """Each public class and function, under the shortest name that it can be imported by."""
    folders = pkgutil.walk_packages(limitkit.__path__, "limitkit.")
    modules = [
        limitkit,
        *(import_module(f.name) for f in folders if f.ispkg and "._" not in f.name),
    ]
    found = {}
    for module in modules:
        for name in getattr(module, "__all__", ()):
            if callable(member := getattr(module, name)):
                found.setdefault(member, f"{module.__name__}.{name}")
    for method in limitkit.methods().values():
        if method.__module__.startswith("limitkit.mechanisms."):
            found.setdefault(method, f"{method.__module__}.{method.__name__}")
    return {name: member for member, name in found.items()}


def inherited(member):
    """What a class takes from those of its bases that have no entry of their own."""
    listed = [
        base for base in getattr(member, "__mro__", ())[1:] if base in public_names().values()
    ]
    public = (key for key in dir(member) if not key.startswith(("_", "model_")))
    return [key for key in public if not any(hasattr(base, key) for base in listed)]


def pages():
    """The title and the Markdown of each page, by its path."""
    entries = defaultdict(list)
    for name, member in sorted(public_names().items(), key=lambda item: item[0].lower()):
        folder = member.__module__.removeprefix("limitkit.")
        title = next(title for title, folders in PAGES.items() if folder.startswith(folders))
        options = f"    options: {{inherited_members: {inherited(member)}}}\n"
        source = name.replace("limitkit.mechanisms", "mechanisms")  # its folder in the checkout
        entries[title].append(f"::: {source}\n" + options * inspect.isclass(member))
    return {
        f"reference/{title.lower().replace(' ', '-')}.md": (
            title,
            "\n".join([f"# {title}\n", *entries[title]]),
        )
        for title in PAGES
    }


def on_config(config):
    """The menu: the sections and the links of the index, and then the reference."""
    index = Path(config.docs_dir, "index.md").read_text("utf-8")
    config.nav = [{"Contents": "index.md"}]
    for section in index.split("\n## ")[1:]:
        links = re.findall(r"^\| \[(.+?)\]\((.+?)\)", section, re.MULTILINE)
        if links:
            config.nav.append({section.partition("\n")[0]: [{text: page} for text, page in links]})
    config.nav.append({"API reference": [{title: path} for path, (title, _) in pages().items()]})


def on_files(files, config):
    for path, (_, text) in pages().items():
        files.append(File.generated(config, path, content=text))


def plain(annotation):
    """A type without the validators that ``Annotated`` attaches to it."""
    if isinstance(annotation, griffe.ExprBinOp):
        return griffe.ExprBinOp(
            plain(annotation.left), annotation.operator, plain(annotation.right)
        )
    if isinstance(annotation, griffe.ExprSubscript) and str(annotation.left) == "Annotated":
        return annotation.slice.elements[0]
    return annotation


class Markdown(griffe.Extension):
    """Fences a docstring's examples, links the public names in it, and tidies fields' types."""

    def on_attribute_instance(self, *, attr, **_):
        attr.annotation = plain(attr.annotation)

    def on_instance(self, *, obj, **_):
        if not obj.docstring:
            return
        names = {
            name.rpartition(".")[2]: name for name in public_names() if "mechanisms" not in name
        }

        def link(found):
            name = names.get(found[1].removeprefix("limitkit."))
            return f"[{found[0]}][{name}]" if name else found[0]

        text = re.sub(r"(?<!`)`([\w.]+)`(?!`)", link, obj.docstring.value).replace("::\n", ":\n")
        example = r"^( *)>>> .*(?:\n\1.+)*"
        obj.docstring.value = re.sub(example, r"\1```pycon\n\g<0>\n\1```", text, flags=re.MULTILINE)
