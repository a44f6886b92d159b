"""The manual's examples run, its links lead somewhere, and it names every option.

A page's `python` and `sh` blocks run in order, in a folder that holds heart.wav and lung.wav.
A block marked `python notest` or `sh notest` is left out.
"""

import json
import re

import pytest
from support import ROOT, write_manual_recordings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(.*)\n((?s:.*?))^```$", re.MULTILINE)


def examples(page):
    """Each block's first line number, language and code."""
    text = page.read_text("utf-8")
    return [
        (text.count("\n", 0, block.start(2)), block[1], block[2])
        for block in BLOCK.finditer(text)
        if block[1] in ("python", "sh")
    ]


@pytest.mark.exhaustive
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, run_examples):
    run_examples((page, language, "\n" * line + code) for line, language, code in examples(page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_command_and_option_is_in_the_manual(cli):
    manual = "".join(page.read_text("utf-8") for page in PAGES)

    def check(*command):
        options, _, below = cli(*command, "--help")[1].partition("\nCommands:")
        assert " ".join(["stethos", *command]) in manual
        for option in re.findall(r"^  (--[\w-]+)", options, re.MULTILINE):
            assert re.search(rf"{option}(?![\w-])", manual), (command, option)
        for name in re.findall(r"^  (\w+)", below, re.MULTILINE):
            check(*command, name)

    check()


def keys_in(content):
    if isinstance(content, dict):
        yield from content
        content = list(content.values())
    if isinstance(content, list):
        for item in content:
            yield from keys_in(item)


@pytest.mark.parametrize(
    "command",
    [
        "analyze heart.wav",
        "denoise heart.wav out.wav",
        "listen heart.wav out.wav",
        "lung lung.wav out.wav",
        "ranges heart.wav --stage dc",
        "verify heart.wav --stage dc",
        "profile heart.wav --stage dc",
        "boards",
    ],
)
def test_every_json_key_is_in_the_reference(command, cli, tmp_path, monkeypatch):
    write_manual_recordings(tmp_path)
    monkeypatch.chdir(tmp_path)
    reference = "".join((ROOT / f"docs/reference/{n}.md").read_text() for n in ("json", "boards"))
    keys = set(keys_in(json.loads(cli(*command.split(), "--json")[1])))
    assert keys
    assert {key for key in keys if f"`{key}`" not in reference} == set()
