"""From the ledger of a lifetime to availability, energy and costs."""

from collections.abc import Sequence

import numpy as np

from metocean_dist.core.layout import Array, Arrays
from metocean_dist.framework.outputs import Output
from metocean_dist.kernels.maintenance.lifetime import Ledger
from metocean_dist.kinds.maintenance.farm import FarmKeys

CAUSES = ("mobilisation", "weather", "resources", "shift", "work")
CATEGORIES = ("vessel_hire", "mobilisation", "technicians", "parts", "fixed")


def figure_outputs(farm: FarmKeys) -> dict[str, Output]:
    """Declare the figures that each lifetime gives."""
    money, each = f"{farm.currency} year-1", "per turbine and year"
    outputs = {
        "time_availability": Output((), "%", "share of the time in operation"),
        "energy_availability": Output((), "%", "share of the possible energy that is produced"),
        "monthly_availability": Output(("month",), "%", "share of the month's time in operation"),
        "energy": Output((), "MWh year-1", "energy produced"),
        "lost_energy": Output((), "MWh year-1", "energy lost in downtime"),
        "cost": Output((), money, "direct cost"),
        "category_cost": Output(("category",), money, "direct cost by category"),
        "cost_per_mwh": Output((), f"{farm.currency} MWh-1", "direct cost per MWh produced"),
        "uptime": Output((), "h year-1", f"hours of operation {each}"),
        "downtime": Output(("task", "cause"), "h year-1", f"downtime {each}"),
        "task_rate": Output(("task",), "year-1", f"repairs or services done {each}"),
        "vessel_hire": Output(
            ("vessel",), "d year-1", "days on hire, summed over the vessels of the type"
        ),
        "vessel_work": Output(("vessel",), "d year-1", "vessel days with a team at work"),
        "vessel_use": Output(("vessel",), "%", "share of the days on hire with a team at work"),
        "charter_rate": Output(("vessel",), "year-1", "vessel charters a year"),
    }
    if farm.price is not None:
        outputs["lost_revenue"] = Output((), money, "revenue lost in downtime")
    return outputs


def figures(farm: FarmKeys, ledgers: Sequence[Ledger], possible: Array, months: Array) -> Arrays:
    """Compute the `figure_outputs` ``(lifetime, ...)``, and each year's ``annual`` availability.

    ``possible`` is the energy that one turbine could make in each lifetime.
    """
    downtime, monthly, totals, done, days = (np.array(each) for each in zip(*ledgers, strict=True))
    years, count, tasks = farm.years, farm.turbines, len(farm.tasks)
    hire, work, charters = np.moveaxis(days, 1, 0) / years
    vessels, possible, lost = farm.vessels.values(), possible * count / years, totals[:, 1] / years
    categories = np.broadcast_arrays(
        (hire * [vessel.day_rate for vessel in vessels]).sum(axis=1),
        (charters * [vessel.mobilisation_cost for vessel in vessels]).sum(axis=1),
        farm.technicians * farm.salary,
        (done[:, :tasks] * [task.parts for task in farm.tasks.values()]).sum(axis=1) / years,
        farm.fixed_cost,
    )
    cost, energy = np.sum(categories, axis=0), possible - lost
    month_hours = 24 * np.bincount(months) * years * count
    with np.errstate(divide="ignore", invalid="ignore"):  # no energy at all has a status
        return {
            "time_availability": 100 - downtime.sum(axis=(1, 2)) / (87.6 * years * count),
            "energy_availability": 100 * energy / possible,
            "monthly_availability": 100 - 100 * monthly.sum(axis=1) / month_hours,
            "energy": energy,
            "lost_energy": lost,
            "lost_revenue": lost * (farm.price or 0),
            "cost": cost,
            "category_cost": np.stack(categories, axis=1),
            "cost_per_mwh": cost / energy,
            "uptime": totals[:, 0] / (years * count),
            "downtime": downtime[:, :tasks] / (years * count),
            "task_rate": done[:, :tasks] / (years * count),
            "vessel_hire": hire,
            "vessel_work": work,
            "vessel_use": 100 * work / np.where(hire > 0, hire, 1),
            "charter_rate": charters,
            "annual": 100 - monthly.sum(axis=2) / (87.6 * count),
            "services_left": (totals[:, 2] - done[:, -1]) / np.maximum(totals[:, 2], 1),
        }
