"""The keys of ``wave_by_wave``, and what they leave to the hindcast."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import Number, distinct
from metocean_dist.kinds.wave_by_wave.spectra import Bands, FrequencyUnits, find_spectrum
from metocean_dist.methods.bins import Bins
from metocean_dist.methods.input_checks import (
    require_direction,
)
from metocean_dist.methods.keys import Choice, Listed
from metocean_dist.methods.sectors import Sectors
from metocean_dist.methods.waves.jonswap import PeriodType
from metocean_dist.methods.waves.sea_state import PeriodSettings

_BY_COUNT: tuple[PeriodType, ...] = ("t02", "t01", "te", "tp")  # the best guide to the count first
_BINS = "lower edges, or a step and the last edge. The first bin begins at 0 and the last is open."


class FatigueSettings(PeriodSettings):
    """After `with_inputs`, ``spectrum`` and ``direction`` are names or false.

    Then an empty ``variable`` or ``period_variables`` says that spectra must do without them.
    """

    period_types: ClassVar[tuple[PeriodType, ...]] = ("tp",)

    spectrum: Choice = Field(
        True,
        description=(
            "The variable of frequency spectra; true for the one that is recognised, if any and "
            "if variable is hs; false for JONSWAP alone."
        ),
    )
    frequency_units: FrequencyUnits | None = Field(
        None, description="Hz or rad/s, if the spectrum's frequencies have no units or wrong ones."
    )
    spectral_tail: bool = Field(
        True, description="Continue a spectrum above its last frequency as f^-5, or (false) end it."
    )
    direction: Choice = Field(
        True,
        description=(
            "The variable of directions; true for the mean direction that goes with variable, or "
            "else the peak direction, or else the spectrum's, if any; false for none."
        ),
    )
    sectors: Sectors = 12
    height_bins: Bins = Field({"step": 0.5, "last": 35}, description=f"In m: {_BINS}")  # type: ignore[arg-type]
    period_bins: Bins = Field({"step": 1, "last": 30}, description=f"In s: {_BINS}")  # type: ignore[arg-type]
    exponents: Annotated[
        Listed[Annotated[Number, Field(ge=1, le=10)]],
        Field(description="The powers m of the equivalent heights: S-N slopes."),
    ] = (3, 4, 5)
    method: Literal["binned", "unbinned"] = Field(
        "binned",
        description=(
            "For JONSWAP: binned scales a long simulation to classes of sea states; unbinned "
            "simulates each sea state, as is always done with the hindcast's spectra."
        ),
    )
    fit_percentile: Number = Field(
        90,
        ge=0,
        lt=100,
        description="T_Hmax is fitted from the bin that holds this percentile of Hmax upwards.",
    )

    def with_inputs(self, layout: Layout) -> Self:
        """These settings with the variables that are to be read of a hindcast."""
        spectrum = self.spectrum
        if spectrum is True:
            # A spectrum holds the whole sea, and so does not stand for a partition.
            spectrum = (self.variable == "hs" and find_spectrum(layout)) or False
        filled = self.model_copy(update={"spectrum": spectrum})
        if spectrum and self.variable in ("hs", "") and self.variable not in layout.fields:
            filled = filled.model_copy(update={"variable": "", "period_variables": {}})
        elif spectrum and not (self.period_variables or self.usual_periods(layout)):
            filled = filled.model_copy(update={"period_variables": {}})
        else:
            # In a mixed sea Tp is the swell's, and a JONSWAP spectrum with it has too few waves.
            usual_periods = self.usual_periods(layout)
            best = [{kind: usual_periods[kind]} for kind in _BY_COUNT if kind in usual_periods]
            chosen = self.period_variables or next(iter(best), None)
            filled = filled.model_copy(update={"period_variables": chosen}).with_periods(layout)
        if self.direction is not True:
            return filled
        usual = [f"{name}{self.partition}" for name in ("wave_direction", "peak_direction")]
        direction: str | bool = next((name for name in usual if name in layout.fields), False)
        if (
            not direction
            and spectrum in layout.fields
            and filled.bands(layout).bearings is not None
        ):
            direction = spectrum
        return filled.model_copy(update={"direction": direction})

    def bands(self, layout: Layout) -> Bands:
        """Those of the ``spectrum``."""
        return Bands.of(layout, str(self.spectrum), self.frequency_units, self.spectral_tail)

    @property
    def series_names(self) -> tuple[str, ...]:
        """The variables to read, besides the spectrum."""
        direction = self.direction if self.direction != self.spectrum else False
        names = (self.variable, *self.period_names, direction)
        return distinct(tuple(name for name in names if name and isinstance(name, str)))

    def check(self, layout: Layout) -> None:
        """Refuse a hindcast whose step, or whose variables, cannot be those of sea states."""
        if not 1 / 6 <= (hours := layout.time.step_hours) <= 24:
            raise InputError(
                f"each sample is taken as one sea state, so the step must be from 10 minutes to a "
                f"day, not {hours:.3g} h. Give a hindcast with such a step."
            )
        self.check_sea_states(layout)
        if isinstance(self.direction, str) and self.direction != self.spectrum:
            require_direction(layout, self.direction)
        if self.spectrum:
            bands = self.bands(layout)
            if self.direction == self.spectrum and bands.bearings is None:
                raise InputError(
                    f"'{self.spectrum}' has no directions whose standard_name says from or to. Add "
                    "that, name a variable of directions, or give direction = false."
                )
