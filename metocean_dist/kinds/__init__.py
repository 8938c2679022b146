"""One folder for each kind of analysis, named as in the job file."""
