"""Checks of the place that a run or an ingest writes to, against everything that its job reads."""

from pathlib import Path

from metocean_dist.core.errors import InputError
from metocean_dist.core.output_overlap import check_output, check_patterns, files_named_in
from metocean_dist.core.paths import Location, locate
from metocean_dist.job import Job


def check_job_output(output: Location, job: Job, folder: Path) -> None:
    """Refuse an output that overlaps anything that a job reads. Its paths start at ``folder``."""
    check_patterns(output, input_patterns(job), folder)
    check_output(output, [locate(file, folder) for file in further_files(job, folder)])


def check_overwrite_flags(overwrite: bool, delete_first: bool) -> None:
    """Refuse ``delete_first`` without ``overwrite``."""
    if delete_first and not overwrite:
        raise InputError("--delete-first only changes how --overwrite works. Give both or neither.")


def input_patterns(job: Job) -> list[str]:
    """List the paths of a job's hindcast and references."""
    return [path for each in (job.hindcast, *job.references.values()) for path in each.paths]


def further_files(job: Job, folder: Path) -> list[str]:
    """List the other files that a job names, such as regions and power curves."""
    hindcasts = (job.hindcast, *job.references.values())
    keys = [each.model_dump(exclude={"paths"}) for each in hindcasts]
    return list(dict.fromkeys(files_named_in([keys, job.derived, job.analyses], folder)))
