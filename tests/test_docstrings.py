"""What `help` shows of each public name."""

import doctest
import inspect
import re
import sys

import pytest

import evsi_ps as ev

PUBLIC = {name: getattr(module, name) for module in (ev, ev.studies, ev.problems) for name in module.__all__}
DOCUMENTED = {
    name: item
    for name, item in PUBLIC.items()
    if inspect.isfunction(item) or (inspect.isclass(item) and not issubclass(item, Exception))
}
MADE_FOR_THE_USER = {"ENBS", "Estimate", "MonteCarlo", "Problem", "Reproduction", "Study"}
LONGEST_SIGNATURE = 500


def sections(item):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(item), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", sorted(DOCUMENTED.keys() - MADE_FOR_THE_USER))
def test_every_argument_and_result_is_described(name):
    item = DOCUMENTED[name]
    headings = [line for line in sections(item)["Parameters"].splitlines() if not line.startswith(" ")]
    assert set(re.findall(r"\w+", " ".join(headings))) == set(inspect.signature(item).parameters)
    assert inspect.isclass(item) or "Returns" in sections(item)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_signature_can_be_read(name):
    assert len(str(inspect.signature(DOCUMENTED[name]))) < LONGEST_SIGNATURE


@pytest.mark.parametrize("name", sorted(DOCUMENTED.keys() - {"Reproduction"}))  # whose example is that of reproduce
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    item = DOCUMENTED[name]
    at_hand = {name: item} if name in ev.studies.__all__ else {}
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(item), at_hand, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(test, out=sys.stdout.write)
    assert attempted and not failed
