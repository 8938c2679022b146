"""Time one lifetime of WOMBAT's own version of the base case. This runs in its own environment.

Usage: python peer_wombat.py FOLDER, into which its library is copied, since it writes logs there.
"""

import json
import shutil
import sys
import time

from wombat import Simulation
from wombat.core.library import DINWOODIE

shutil.copytree(DINWOODIE, sys.argv[1], dirs_exist_ok=True)
simulation = Simulation(sys.argv[1], "base.yaml", random_seed=1)
start = time.perf_counter()
simulation.run(create_metrics=False, save_metrics_inputs=False)
seconds = time.perf_counter() - start
turbines = len(simulation.windfarm.turbine_id)
print(json.dumps({"seconds": seconds, "turbines": turbines, "hours": float(simulation.env.now)}))
shutil.rmtree(sys.argv[1])
