"""The analyses on offer. Forms, the API and the command line are all made from these entries."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from signal_engine import bench, blood_pressure, eda, eyes, microsleep, motion, quality, seizures
from signal_engine.bench import alignment, alpha, impedance, noise, stretches, suppression
from signal_engine.blood_pressure import card as pressure_cards
from signal_engine.core.analysis import Analysis, Parameter
from signal_engine.core.errors import InputError
from signal_engine.core.model_card import ModelCard
from signal_engine.core.recording import Role
from signal_engine.core.results import Result
from signal_engine.eda import analysis as skin
from signal_engine.eyes import analysis as eye_analysis
from signal_engine.eyes.naming import LABELS as EYE_LABELS
from signal_engine.eyes.slow import SLOW_MOVEMENT
from signal_engine.microsleep.channels import EEG_ROLES
from signal_engine.patterns import analysis as patterns
from signal_engine.patterns.kinds import Pattern
from signal_engine.patterns.windows import ROLES as PATTERN_ROLES
from signal_engine.quality import analysis as quality_analysis

__all__ = ["ANALYSES", "Analysis", "Parameter", "get_analysis"]


@dataclass(frozen=True)
class _NoParameters:
    pass


def _bench_test(
    title: str,
    card: ModelCard,
    parameter_type: type[Any],
    function: Callable[..., Result],
    *labels: str,
) -> Analysis:
    return Analysis(
        kind=card.name.removeprefix("bench-"),
        title=title,
        method_version=bench.METHOD_VERSION,
        roles=stretches.ROLES,
        event_labels=labels,
        parameter_type=parameter_type,
        function=function,
        model_card=lambda: card,
        is_bench_test=True,
    )


ANALYSES: Mapping[str, Analysis] = {
    analysis.kind: analysis
    for analysis in [
        Analysis(
            kind="microsleep",
            title="Microsleep scoring",
            method_version=microsleep.METHOD_VERSION,
            roles=EEG_ROLES,
            event_labels=("microsleep", "sleep", "unscorable"),
            parameter_type=microsleep.MicrosleepParameters,
            function=microsleep.score_microsleep,
            model_card=microsleep.model_card,
            shipped_models=microsleep.SHIPPED_MODELS,
        ),
        Analysis(
            kind="quality",
            title="Signal quality check",
            method_version=quality.METHOD_VERSION,
            roles=quality_analysis.ROLES,
            event_labels=("unscorable", "mains"),
            parameter_type=_NoParameters,
            function=lambda recording, _, progress: quality.assess_quality(
                recording, progress=progress
            ),
            model_card=quality.method_card,
        ),
        Analysis(
            kind="seizures",
            title="Seizure detection",
            method_version=seizures.METHOD_VERSION,
            roles=EEG_ROLES,
            event_labels=("seizure", "unscorable"),
            parameter_type=seizures.SeizureParameters,
            function=seizures.detect_seizures,
            model_card=seizures.model_card,
        ),
        Analysis(
            kind="patterns",
            title="Pattern recognition",
            method_version=patterns.METHOD_VERSION,
            roles=PATTERN_ROLES,
            event_labels=(*(each.value for each in Pattern), "unscorable"),
            parameter_type=patterns.PatternParameters,
            function=patterns.find_patterns,
            model_card=patterns.method_card,
            shipped_models=patterns.SHIPPED_MODELS,
        ),
        Analysis(
            kind="bp",
            title="Blood pressure estimation",
            method_version=blood_pressure.METHOD_VERSION,
            roles=(Role.PRESSURE,),
            event_labels=("measurement", "unscorable"),
            parameter_type=_NoParameters,
            function=lambda recording, _, progress: blood_pressure.measure_pressure(
                recording, progress=progress
            ),
            model_card=pressure_cards.method_card,
        ),
        Analysis(
            kind="pulse",
            title="Pulse check",
            method_version=blood_pressure.METHOD_VERSION,
            roles=(Role.PPG,),
            event_labels=(),
            parameter_type=_NoParameters,
            function=lambda recording, _, progress: blood_pressure.assess_pulse(
                recording, progress=progress
            ),
            model_card=pressure_cards.pulse_card,
        ),
        Analysis(
            kind="eyes",
            title="Eye event detection",
            method_version=eyes.METHOD_VERSION,
            roles=eye_analysis.ROLES,
            event_labels=(*EYE_LABELS, SLOW_MOVEMENT, "unscorable"),
            parameter_type=eyes.EyeParameters,
            function=eyes.find_eye_events,
            model_card=eyes.model_card,
        ),
        Analysis(
            kind="motion",
            title="Motion removal",
            method_version=motion.METHOD_VERSION,
            roles=EEG_ROLES,
            event_labels=("motion", "unscorable"),
            parameter_type=motion.MotionParameters,
            function=motion.remove_motion,
            model_card=motion.method_card,
            also_needs=(Role.ACCELERATION,),
        ),
        Analysis(
            kind="eda",
            title="Skin conductance analysis",
            method_version=eda.METHOD_VERSION,
            roles=(Role.EDA,),
            event_labels=(skin.RESPONSE, "unscorable"),
            parameter_type=eda.EdaParameters,
            function=eda.measure_eda,
            model_card=lambda: skin.CARD,
        ),
        _bench_test(
            "Alpha test",
            alpha.CARD,
            bench.AlphaParameters,
            bench.compare_alpha,
            "eyes_open",
            "eyes_closed",
        ),
        _bench_test(
            "Comparison with a reference",
            alignment.CARD,
            bench.AlignmentParameters,
            bench.align,
            "sensor",
        ),
        _bench_test(
            "Noise suppression",
            suppression.CARD,
            bench.SuppressionParameters,
            bench.measure_suppression,
            "without",
            "with",
        ),
        _bench_test(
            "Noise and mains", noise.CARD, bench.NoiseParameters, bench.measure_noise, "measured"
        ),
        _bench_test(
            "Impedance",
            impedance.CARD,
            bench.ImpedanceParameters,
            bench.measure_impedance,
            impedance.HIGH,
        ),
    ]
}


def get_analysis(kind: str) -> Analysis:
    if kind not in ANALYSES:
        raise InputError(f"Unknown analysis “{kind}”; choose from {', '.join(ANALYSES)}.")
    return ANALYSES[kind]
