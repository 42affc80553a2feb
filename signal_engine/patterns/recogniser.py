"""One pattern's ONNX file, opened."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.errors import InputError
from signal_engine.core.fingerprints import FITTED_ON_KEY
from signal_engine.core.model import shipped_model
from signal_engine.onnx_running import gist, open_session
from signal_engine.patterns.cepstra import SHAPE, Bands, cepstra_of
from signal_engine.patterns.kinds import Pattern

INPUT, OUTPUT = "cepstra", "probability"
PATTERN_KEY, BANDS_KEY = "auricle.pattern", "auricle.bands"


class Recogniser:
    """Raises `InputError` if the file is not a pattern recogniser."""

    def __init__(self, weights: bytes) -> None:
        self._session = open_session(weights)
        metadata = self._session.get_modelmeta().custom_metadata_map
        inputs = {each.name: tuple(each.shape[1:]) for each in self._session.get_inputs()}
        is_named = metadata.get(PATTERN_KEY) in list(Pattern)
        if inputs != {INPUT: SHAPE} or not is_named or metadata.get(BANDS_KEY) not in list(Bands):
            raise InputError(
                "The model is not a pattern recogniser; docs/patterns.md says what one must have."
            )
        self.pattern, self.bands = Pattern(metadata[PATTERN_KEY]), Bands(metadata[BANDS_KEY])
        self.fitted_on = frozenset(filter(None, metadata.get(FITTED_ON_KEY, "").split(",")))

    def run(self, cepstra: NDArray[np.float32]) -> NDArray[np.float32]:
        """The probability of the pattern in each window."""
        if not len(cepstra):
            return np.empty(0, np.float32)
        try:
            (output,) = self._session.run([OUTPUT], {INPUT: cepstra})
        except Exception as error:  # the runtime's errors share no base class
            raise InputError(f"The model failed on its input: {gist(error)}") from error
        if np.size(output) != len(cepstra) or not np.all(np.abs(output - 0.5) <= 0.501):
            raise InputError(f"The model's “{OUTPUT}” must be one value from 0 to 1 a window.")
        return np.asarray(np.clip(np.ravel(output), 0, 1))


@cache
def shipped_recogniser(pattern: Pattern) -> Recogniser:
    return Recogniser(shipped_model(pattern.model_name).weights)


def recognise(
    recognisers: Mapping[Pattern, Recogniser], windows_uv: NDArray[np.floating]
) -> NDArray[np.float32]:
    """A row for each window, and a column for each recogniser."""
    cepstra = {x: cepstra_of(windows_uv, x) for x in {each.bands for each in recognisers.values()}}
    return np.stack([each.run(cepstra[each.bands]) for each in recognisers.values()], axis=1)
