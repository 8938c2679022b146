"""Print the studies of record_length.toml. Usage: python record_length.py STORE"""

import sys

import metocean_dist as md

FIGURES = ["time_availability", "energy", "cost_per_mwh"]

study = md.open_results(sys.argv[1])["study"].to_dataset()[FIGURES].squeeze(drop=True).compute()
alone = study.sel(year_count=1, drop=True).to_dataframe()
growing = study.isel(first_year=0, drop=True).to_dataframe()
errors = md.record_length_error(study)["expected_error"].transpose("year_count", "figure")
tables = {
    "Each year alone as the climate": alone,
    "Their deviation from the mean, in %": 100 * (alone / alone.mean() - 1),
    "Records of growing length: their deviation from the whole, in %": (
        100 * (growing / growing.iloc[-1] - 1)
    ),
    "The error to expect from so many years, in %": errors.to_pandas(),
}
for title, table in tables.items():
    print(f"{title}\n{table.round(2)}\n")
