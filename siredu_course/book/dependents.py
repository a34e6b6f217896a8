"""Finding the web pages that show something of another page which has changed.

By itself Sphinx would leave them with an old title in the sidebar, or an equation's old number.
"""

import hashlib
from collections import defaultdict
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.environment import BuildEnvironment


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _note_targets)
    app.connect("env-get-updated", _to_rewrite, priority=950)  # once the numbers are settled


def _note_targets(app: Sphinx, document: nodes.document) -> None:
    """Note the labels, and the headings of other pages, that a page refers to."""
    app.env.metadata[app.env.docname]["siredu_targets"] = sorted(
        {
            "#".join(filter(None, [link["reftarget"], link.get("reftargetid")])).lower()
            for link in document.findall(addnodes.pending_xref)
        }
    )


def _to_rewrite(app: Sphinx, env: BuildEnvironment) -> list[str]:
    if not isinstance(app.builder, StandaloneHTMLBuilder):
        return []
    shared, targets, now = _shared(env), _targets(env), {}
    for name in env.found_docs:
        own = [targets.get(target) for target in env.metadata[name].get("siredu_targets", [])]
        now[name] = hashlib.sha256(f"{shared}{own}".encode()).hexdigest()
    before, vars(env)["siredu_shown"] = vars(env).get("siredu_shown", {}), now
    stale = [name for name in now if before.get(name) != now[name]]
    for name in stale:  # so that it is still written if this build is interrupted
        Path(app.builder.get_outfilename(name)).unlink(missing_ok=True)
    return stale


def _shared(env: BuildEnvironment) -> str:
    """What any page may show: the contents, the bibliography, and links to the reference."""
    titles = [(name, str(env.titles[name])) for name in env.collect_relations()]
    parts = [
        part.get("caption") for part in env.tocs[env.config.root_doc].findall(addnodes.toctree)
    ]
    works = [(work.citation_id, work.entry) for work in env.domaindata["cite"]["citations"]]
    return repr([titles, parts, works, sorted(env.domaindata["py"]["objects"].items())])


def _targets(env: BuildEnvironment) -> dict[str, list[Any]]:
    """Where each target is, with the words and the number that a link to it may show."""
    found: dict[str, list[Any]] = defaultdict(list)
    standard = env.domaindata["std"]
    numbers = {
        (name, anchor): number
        for name, kinds in env.toc_fignumbers.items()
        for each in kinds.values()
        for anchor, number in each.items()
    }
    for label, place in standard["anonlabels"].items():
        found[label].append((place, standard["labels"].get(label), numbers.get(place)))
    for label, (name, _) in env.domaindata["math"]["objects"].items():
        anchor = nodes.make_id(f"equation-{label}")
        found[label.lower()].append((name, numbers.get((name, anchor))))
    for term, place in standard["terms"].items():
        found[term].append(place)
    for name, facts in env.metadata.items():
        for slug, (_, *heading) in facts.get("myst_slugs", {}).items():
            found[f"{name}#{slug}".lower()].append(heading)
    return found
