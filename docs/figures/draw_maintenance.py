"""Draw the figure of maintenance.md, from the page's own example."""

import re
from pathlib import Path

import metocean_dist as md

page = (Path(__file__).parents[1] / "maintenance.md").read_text()
names: dict[str, object] = {}
exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names)
figure = md.site_figures({"farm": names["farm"]})["farm/downtime"]
figure.savefig(Path(__file__).with_name("maintenance.png"), dpi=90)
