"""Statuses, warnings and confidence intervals, as reports, workbooks and commands show them."""

import html
import inspect
import re
from pathlib import Path

import openpyxl
import pytest

import metocean_dist as md
from metocean_dist.framework.registry import built_in_kinds
from metocean_dist.report.presentation import presentation_of

# core/flags.py says all that there is to say about these, whichever kind sets them.
SAME_IN_EVERY_KIND = {"ok", "not_computed", "failed_resamples", "uneven_coverage"}
SITE = {"rows": 1, "columns": 1, "years": 4, "step": 3}


@pytest.fixture
def texts(client, command, tmp_path):
    """Runs some analyses, and gives the text of their report, workbook and summary."""

    def texts(analyses, **site):
        store, page, book = (tmp_path / f"a.{suffix}" for suffix in ("zarr", "html", "xlsx"))
        job = {"hindcast": {"synthetic": SITE | site}, "analyses": analyses}
        md.run(job, output=store, scheduler=client.scheduler.address, progress=False)
        md.write_report(store, page)
        md.export(store, book)
        rows = (row for sheet in openpyxl.load_workbook(book) for row in sheet.values)
        return {
            "report": html.unescape(page.read_text()),
            "workbook": "\n".join(str(cell) for row in rows for cell in row),
            "summary": command("status", store).stdout,
        }

    return texts


def test_a_warning_is_explained_in_each_analysiss_own_words(texts):
    access = {"kind": "waiting_time", "method": "renewal", "limits": {"hs": 1.5}, "durations": 1000}
    waves = {"kind": "extremes", "variable": "hs", "return_periods": 100, "resamples": 0}
    for where, text in texts({"access": access, "waves": waves}).items():
        assert re.search("In access: [^.]* longer than any workable interval", text), where
        assert re.search("In waves: The return period is over ten times", text), where
        assert "Froude" not in text, where


@pytest.mark.parametrize("kind", built_in_kinds(), ids=lambda kind: kind.kind)
def test_a_kind_explains_every_flag_that_its_folder_names(kind):
    code = "".join(file.read_text() for file in Path(inspect.getfile(kind)).parent.glob("*.py"))
    named = {name.lower() for name in re.findall(r"\b(?:Status|WarningFlag)\.([A-Z_]+)\b", code)}
    assert named - presentation_of(kind.kind).flags.keys() - SAME_IN_EVERY_KIND == set()


def test_the_bounds_state_their_level_and_their_status_is_not_repeated(texts):
    access = {"kind": "waiting_time", "limits": {"hs": [0.001, 2]}, "durations": 24}
    found = texts({"access": access | {"confidence": 0.8}})
    for where in ("report", "workbook"):
        assert "lower bound of the 80% confidence interval (h)" in found[where]
        assert "upper bound of the 80% confidence interval (h)" in found[where]
    for where in ("report", "summary"):
        assert "no_window" in found[where]
        assert not re.search("interval.status", found[where])


def test_a_missing_interval_is_listed_and_explained(texts):
    access = {"kind": "waiting_time", "limits": {"hs": 2}, "durations": 24, "periods": "year"}
    found = texts({"access": access}, years=1)
    for where in ("report", "summary"):
        assert re.search("interval.status: .*too_few_years.* 100.0%", found[where])
    for text in found.values():
        assert "has no confidence interval" in text
