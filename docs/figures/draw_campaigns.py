"""Draw the figure of campaigns.md, from the page's own example."""

import re
from pathlib import Path

import metocean_dist as md

page = (Path(__file__).parents[1] / "campaigns.md").read_text()
names: dict[str, object] = {}
exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names)
figure = md.site_figures({"plan": names["plan"]})["plan/duration"]
figure.savefig(Path(__file__).with_name("campaigns.png"), dpi=90)
