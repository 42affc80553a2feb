"""Muse headbands, as recorded by the Mind Monitor app and by muse-lsl."""

from device_bridge.formats.delimited.plan import Plan, Signal, require_rows
from device_bridge.formats.delimited.stamps import Stamps
from device_bridge.formats.timing.axis import nearest_hz
from device_bridge.questions import answered_rate_hz
from device_bridge.tables import Table
from device_bridge.tables.numbers import readings
from signal_engine.core.recording import Role

_ELECTRODES = ("tp9", "af7", "af8", "tp10")
_RATES_HZ = (256, 220, 500)
_RATE_TOLERANCE = 0.1

# Below this the app has kept single samples of a faster signal, unfiltered.
_SLOWEST_EEG_HZ = 100


def mind_monitor_plan(table: Table) -> Plan | None:
    columns = [at for at, key in enumerate(table.keys) if key.removeprefix("raw") in _ELECTRODES]
    if table.column("raw tp9") is None or table.column("timestamp") is None:
        return None
    require_rows(table)
    stamps = Stamps.in_column(table, table.column("timestamp"))
    rate_hz = _rate_hz(table, stamps)
    pace = stamps.early_pace if stamps else None
    is_eeg = (rate_hz or (1 / pace.period_s if pace else 0)) >= _SLOWEST_EEG_HZ
    if not is_eeg:
        table.notes.add(
            "The RAW columns hold only occasional samples and are not usable EEG. "
            "Set Mind Monitor’s recording interval to Constant and record again."
        )
    first = next((row for row in table.sample if row.cell(columns[0])), None)
    elements = table.column("elements")
    return Plan(
        format="Mind Monitor",
        signals=tuple(
            Signal(at, table.name(at), "uV", Role.EEG if is_eeg else Role.OTHER) for at in columns
        ),
        rate_hz=rate_hz,
        stamps=stamps,
        start=stamps.start(first) if stamps else None,
        markers=() if elements is None else (elements,),
        has_event_rows=True,
    )


def muse_lsl_plan(table: Table) -> Plan | None:
    inputs = (*_ELECTRODES, "rightaux", "leftaux", "aux")
    markers = tuple(at for at, key in enumerate(table.keys) if key.startswith(("marker", "stim")))
    columns = [at for at, key in enumerate(table.keys) if key in inputs]
    if not {"timestamps", *_ELECTRODES} <= set(table.keys):
        return None
    numeric = {
        at for row in table.sample[:1] for at, cell in enumerate(row.cells) if readings(cell)
    }
    if numeric - {table.column("timestamps"), *columns, *markers}:
        return None  # some other montage that includes these electrodes
    require_rows(table)
    stamps = Stamps.in_column(table, table.column("timestamps"))
    return Plan(
        format="muse-lsl CSV",
        signals=tuple(Signal(at, table.name(at), table.unit(at) or "uV") for at in columns),
        rate_hz=_rate_hz(table, stamps),
        stamps=stamps,
        start=stamps.start() if stamps else None,
        markers=markers,
    )


def _rate_hz(table: Table, stamps: Stamps | None) -> float | None:
    """None if the rows come at no rate of the headband's, and must be measured."""
    pace = stamps.early_pace if stamps else None
    if pace is None:
        why = "The timestamps give no rate; a Muse samples at 256 Hz, the first model at 220."
        return answered_rate_hz(why, table.answers)
    measured_hz = 1 / pace.period_s
    # Lost packets only ever lower the measured rate, so the faster one gets the doubt.
    rate_hz = nearest_hz(measured_hz, _RATES_HZ[:1], _RATE_TOLERANCE) or nearest_hz(
        measured_hz, _RATES_HZ, _RATE_TOLERANCE / 4
    )
    if rate_hz:
        table.notes.add(
            f"The file states no rate: {rate_hz:g} Hz was inferred from its timestamps."
        )
    return rate_hz
