"""What to fit, and how to test it."""

from dataclasses import dataclass
from enum import StrEnum
from importlib.util import find_spec

from signal_engine.core.errors import InputError
from signal_engine.microsleep.layouts import EPOCH_LENGTHS_S, Method

SELECTORS = {
    "trees": "Tree importance",
    "rfe": "Recursive elimination",
    "l1": "L1 penalty",
}
WIDTHS = range(4, 129)
PASSES = range(1, 201)


class Split(StrEnum):
    """The thesis' three settings. Only the first says how a model does on someone new."""

    SUBJECTS = "subjects"
    HOLDOUT = "holdout"
    TEN_FOLD = "ten-fold"

    @property
    def label(self) -> str:
        return {
            Split.SUBJECTS: "Leave one subject out",
            Split.HOLDOUT: "Within each subject, a quarter held out",
            Split.TEN_FOLD: "Within each subject, ten folds",
        }[self]


@dataclass(frozen=True)
class Recipe:
    """`epoch_s` is for both WAKE methods, `selector` for the cascade, and `width` and `passes` for
    the network, which was published with 128 and 200. `within_subjects` are tests to add."""

    method: Method = Method.CONTEXT
    epoch_s: int = 5
    selector: str = "trees"
    width: int = 16
    passes: int = 15
    within_subjects: tuple[Split, ...] = ()

    def __post_init__(self) -> None:
        for name, value, allowed in (
            ("The epoch", self.epoch_s, EPOCH_LENGTHS_S),
            ("The selector", self.selector, tuple(SELECTORS)),
            *(("A test", each, (Split.HOLDOUT, Split.TEN_FOLD)) for each in self.within_subjects),
        ):
            if value not in allowed:
                raise InputError(f"{name} must be one of {', '.join(map(str, allowed))}.")
        for name, value, limits in (("Width", self.width, WIDTHS), ("Passes", self.passes, PASSES)):
            if value not in limits:
                raise InputError(f"{name} must be a whole number from {limits[0]} to {limits[-1]}.")

    @property
    def model_name(self) -> str:
        if self.method is Method.CONTEXT:
            return "microsleep-adapted"
        return f"{self.method}-{self.epoch_s}s"

    @property
    def description(self) -> str:
        if self.method is Method.CONTEXT:
            return "The default model, adapted"
        detail = f"width {self.width}, {self.passes} pass{'es' * (self.passes > 1)}"
        if self.method is Method.WAKE_CASCADE:
            detail = f"features by {SELECTORS[self.selector].lower().replace('l1', 'L1')}"
        return f"{self.method.label}, {self.epoch_s} s epochs, {detail}"

    @property
    def options(self) -> str:
        """As `auricle train microsleep` takes them."""
        text = f"--method {self.method}"
        if self.method is Method.WAKE_CASCADE:
            return f"{text} --epoch-s {self.epoch_s} --selector {self.selector}"
        if self.method is Method.WAKE_NETWORK:
            return f"{text} --epoch-s {self.epoch_s} --width {self.width} --passes {self.passes}"
        return text

    def splits(self, subject_count: int) -> list[Split]:
        """Leaving out a subject comes first, whenever there is another to fit on."""
        splits = [Split.SUBJECTS] * (subject_count > 1) + list(dict.fromkeys(self.within_subjects))
        if not splits or not subject_count:
            raise InputError(
                "Testing on unseen subjects needs scorings of two subjects or more. With one, "
                "choose a test within the subject."
            )
        return splits

    def check_installed(self) -> None:
        if self.method is Method.WAKE_NETWORK and not find_spec("torch"):
            raise InputError("Fitting the network needs PyTorch: install the “train” extra.")
