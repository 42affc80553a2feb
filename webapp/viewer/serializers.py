import re
from typing import Any

from rest_framework import serializers

from device_bridge.limits import MAX_CHANNELS, MAX_DURATION_S
from webapp.common.api import FiniteFloatField
from webapp.recordings.models import ROLE_CHOICES
from webapp.studies.scoped_api import ScopedSerializer
from webapp.viewer.models import Montage
from webapp.viewer.montages import AVERAGE, Row

_MOST_ROWS_A_PAGE = 128
_LOWEST_CORNER_HZ = 0.01
_CORNER = r"(\d{1,6}(?:\.\d{1,6})?)?"
_ROW = re.compile(rf"(\d{{1,4}})(?::(\d{{1,4}}|{AVERAGE})?(?::{_CORNER}:{_CORNER})?)?", re.ASCII)
_ROW_HELP = (
    "`position[:reference[:high_pass_hz:low_pass_hz]]`, such as `0`, `0:3` or `2:average:0.3:35`."
)


def _check_band(high_pass_hz: float | None, low_pass_hz: float | None) -> None:
    if any(0 < (each or 0) < _LOWEST_CORNER_HZ for each in (high_pass_hz, low_pass_hz)):
        raise serializers.ValidationError(f"A filter must be at {_LOWEST_CORNER_HZ} Hz or more.")
    if high_pass_hz and low_pass_hz and high_pass_hz >= low_pass_hz:
        raise serializers.ValidationError(
            f"The high-pass ({high_pass_hz:g} Hz) must be below the low-pass ({low_pass_hz:g} Hz)."
        )


def _parsed_row(text: str) -> Row:
    if (match := _ROW.fullmatch(text)) is None:
        raise serializers.ValidationError(f"“{text[:40]}” is not a row. Write {_ROW_HELP}")
    position, reference, *corners = match.groups()
    high_pass_hz, low_pass_hz = (float(each or 0) for each in corners)
    _check_band(high_pass_hz, low_pass_hz)
    against = int(reference) if reference and reference != AVERAGE else reference
    return Row(int(position), against, None, high_pass_hz, low_pass_hz)


class StretchSerializer(serializers.Serializer[Any]):
    # A second recording can begin after the page does.
    onset_s = FiniteFloatField(min_value=-2 * MAX_DURATION_S, max_value=2 * MAX_DURATION_S)
    duration_s = FiniteFloatField(min_value=0.01, max_value=MAX_DURATION_S)
    notch_hz = serializers.ChoiceField([0, 50, 60], default=0)


class PageSerializer(StretchSerializer):
    rows = serializers.CharField(default="", help_text=f"With commas between them: {_ROW_HELP}")
    columns = serializers.IntegerField(
        min_value=1, max_value=8192, default=1000, help_text="The width to be drawn, in pixels."
    )
    spectrogram = serializers.CharField(required=False, help_text="The row to make one of.")

    def validate_rows(self, text: str) -> list[Row]:
        if len(rows := text.split(",") if text else []) > _MOST_ROWS_A_PAGE:
            raise serializers.ValidationError(f"Ask for {_MOST_ROWS_A_PAGE} rows at most.")
        return list(map(_parsed_row, rows))

    def validate_spectrogram(self, text: str) -> Row:
        return _parsed_row(text)


class RulerSerializer(StretchSerializer):
    row = serializers.CharField(help_text=_ROW_HELP)

    def validate_row(self, text: str) -> Row:
        return _parsed_row(text)


class MeasurementSerializer(serializers.Serializer[Any]):
    peak_to_peak = serializers.FloatField(help_text="In µV for a voltage, else the channel's unit.")
    rms = serializers.FloatField()
    peak_hz = serializers.FloatField(allow_null=True, help_text="The strongest frequency.")


class MontageRowSerializer(serializers.Serializer[Any]):
    channel = serializers.CharField(max_length=220, trim_whitespace=False)
    reference = serializers.CharField(
        max_length=220, trim_whitespace=False, allow_null=True, default=None
    )
    is_against_average = serializers.BooleanField(default=False)
    role = serializers.ChoiceField(ROLE_CHOICES, allow_null=True, default=None)
    high_pass_hz = FiniteFloatField(min_value=0, max_value=1e5, allow_null=True, default=None)
    low_pass_hz = FiniteFloatField(min_value=0, max_value=1e5, allow_null=True, default=None)
    per_mm = FiniteFloatField(min_value=1e-12, max_value=1e12, allow_null=True, default=None)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        _check_band(attrs["high_pass_hz"], attrs["low_pass_hz"])
        return attrs


class MontageSerializer(ScopedSerializer):
    rows = serializers.ListField(
        child=MontageRowSerializer(),
        min_length=1,
        max_length=3 * MAX_CHANNELS,
        help_text="Null follows the channel's role and the reader's filter preset; 0 Hz is off.",
    )
    saved_by = serializers.CharField(source="saved_by.username", read_only=True)

    class Meta:
        model = Montage
        fields = ["id", "study", "name", "format_version", "rows", "saved_by"]
        read_only_fields = ["format_version"]
