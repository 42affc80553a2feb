"""A profile tells a device which patterns to send, and how."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from signal_engine.core.errors import InputError
from signal_engine.core.parameters import check_range
from signal_engine.patterns.kinds import Pattern
from signal_engine.recovery.matrices import Codec
from signal_engine.recovery.wavelets import check_wavelet

PROFILE_FORMAT_VERSION = 1
LARGEST_FACTOR = 16


@dataclass(frozen=True)
class Rule:
    """Of the patterns that reach their `threshold` in a window, the lowest `priority` decides."""

    pattern: Pattern
    threshold: float
    factor: float
    basis: str
    priority: int

    def __post_init__(self) -> None:
        check_range(f"The threshold of {self.pattern.name}", self.threshold, 0.01, 0.99)
        check_range(f"The factor of {self.pattern.name}", self.factor, 1, LARGEST_FACTOR)
        check_range(f"The priority of {self.pattern.name}", self.priority, 1, 99)
        check_wavelet(self.basis)


@dataclass(frozen=True)
class Profile:
    """The two `gate_` factors are those of `EnergyGate`; with both at 0, nothing is gated."""

    name: str
    rules: tuple[Rule, ...]
    codec: Codec = Codec.BANDED
    gate_background: float = 0.7
    gate_pattern: float = 0.0

    def __post_init__(self) -> None:
        if not (
            isinstance(self.name, str) and 0 < len(self.name) <= 80 and self.name.isprintable()
        ):
            raise InputError("A profile needs a name of up to 80 printable characters.")
        if not self.rules:
            raise InputError("A profile needs at least one pattern.")
        if len({each.pattern for each in self.rules}) < len(self.rules):
            raise InputError("A profile can name each pattern only once.")
        if len({each.priority for each in self.rules}) < len(self.rules):
            raise InputError("Give each pattern a priority of its own.")
        check_range("The gate's background factor", self.gate_background, 0, 5)
        check_range("The gate's pattern factor", self.gate_pattern, 0, 1)

    @property
    def rules_in_turn(self) -> list[Rule]:
        return sorted(self.rules, key=lambda rule: rule.priority)

    @property
    def bases(self) -> dict[Pattern, str]:
        return {rule.pattern: rule.basis for rule in self.rules}

    def to_dict(self) -> dict[str, Any]:
        rules = [asdict(each) for each in self.rules]
        return {"format_version": PROFILE_FORMAT_VERSION, **asdict(self), "rules": rules}

    @classmethod
    def from_dict(cls, stored: Any) -> Self:
        try:
            fields = {**stored}
            if (version := fields.pop("format_version", None)) != PROFILE_FORMAT_VERSION:
                raise InputError(
                    f"The profile has format version {version!r}; "
                    f"this release reads version {PROFILE_FORMAT_VERSION}."
                )
            if not isinstance(fields["rules"], list):
                raise InputError("A profile's rules must be a list.")
            fields["rules"] = tuple(
                Rule(**{**each, "pattern": Pattern(each["pattern"])}) for each in fields["rules"]
            )
            return cls(**{**fields, "codec": Codec(fields.get("codec", Codec.BANDED))})
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"The profile lacks “{error.args[0]}”.") from error
        except (TypeError, ValueError) as error:
            cause = str(error).rpartition("__init__() ")[2][:200]
            raise InputError(f"The profile is not valid: {cause}.") from error

    @classmethod
    def from_json(cls, text: bytes) -> Self:
        try:
            stored = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"The profile is not JSON: {error}.") from error
        return cls.from_dict(stored)


PUBLISHED_BASES = {
    Pattern.TCSZ: "sym14",
    Pattern.ABSZ: "bior4.4",
    Pattern.SPSW: "bior6.8",
    Pattern.EYEM: "sym5",
    Pattern.CHEW: "bior4.4",
    Pattern.MUSC: "sym5",
}


def _rules(*settings: tuple[Pattern, float, float]) -> tuple[Rule, ...]:
    return tuple(
        Rule(pattern, threshold, factor, PUBLISHED_BASES.get(pattern, "bior4.4"), priority)
        for priority, (pattern, threshold, factor) in enumerate(settings, start=1)
    )


_TYPES = ((Pattern.TCSZ, 0.5, 2), (Pattern.ABSZ, 0.5, 4))
_SEIZURES = (*_TYPES, (Pattern.ICTL, 0.4, 4), (Pattern.SPSW, 0.8, 5))
_ARTEFACTS = ((Pattern.EYEM, 0.5, 4), (Pattern.CHEW, 0.5, 2), (Pattern.MUSC, 0.5, 2))
DEFAULT_PROFILE = Profile("seizures", _rules(*_SEIZURES))
PROFILES: Mapping[str, Profile] = {
    each.name: each
    for each in (
        DEFAULT_PROFILE,
        Profile("published", _rules(*_TYPES, (Pattern.SPSW, 0.5, 5)), Codec.SCATTERED),
        Profile("every-pattern", _rules(*_SEIZURES, *_ARTEFACTS)),
    )
}
