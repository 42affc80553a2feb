"""The default method: check each channel, run the networks, pool, weigh the evidence, smooth."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from signal_engine.core.faults import ChannelQuality
from signal_engine.core.recording import Recording
from signal_engine.core.results import Progress, ignore_progress, part_of
from signal_engine.microsleep.channels import eeg_channels
from signal_engine.microsleep.evidence import weigh_evidence
from signal_engine.microsleep.features.body import measure_body
from signal_engine.microsleep.features.site import SiteFeatures
from signal_engine.microsleep.layouts import SITE
from signal_engine.microsleep.log_odds import channel_log_odds, pool_channels
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.scored import Scored
from signal_engine.microsleep.smoothing import sleep_probability
from signal_engine.microsleep.summary import warn_of_disagreement
from signal_engine.preprocessing import whole_seconds
from signal_engine.quality.eeg import check_eeg
from signal_engine.quality.sensors import read_sensors


@dataclass(frozen=True, eq=False)
class Reading:
    """The scoring without a site's network, and that network's rows if they were asked for."""

    scored: Scored
    site_rows: NDArray[np.float32]

    def with_site(self, networks: Networks) -> Scored:
        evidence = self.scored.probability.copy()
        if len(self.site_rows):
            evidence[~np.isnan(evidence)] = networks.run(SITE, self.site_rows)
        return replace(self.scored, probability=sleep_probability(evidence))


def score_in_context(recording: Recording, networks: Networks, progress: Progress) -> Scored:
    has_site = SITE in networks.layout.inputs
    reading = read_in_context(recording, networks, progress, for_site=has_site)
    return reading.with_site(networks) if has_site else reading.scored


def read_in_context(
    recording: Recording,
    networks: Networks,
    progress: Progress = ignore_progress,
    *,
    for_site: bool,
) -> Reading:
    channels, count = eeg_channels(recording), whole_seconds(recording.duration_s)
    sensors = read_sensors(recording, count)
    body = measure_body(recording, count, sensors, progress)
    site = SiteFeatures(count) if for_site else None
    quality, log_odds = [], []
    for index, channel in enumerate(channels):
        part = part_of(progress, index / len(channels), (index + 1) / len(channels))
        spectra = check_eeg(channel, count, sensors, progress=part)
        quality.append(ChannelQuality(channel.label, spectra.faults))
        log_odds.append(channel_log_odds(spectra, networks))
        if site:
            site.add_channel(spectra)
        del spectra  # or two channels' would be held at once
        part(1.0)
    pooled = pool_channels(log_odds)
    evidence = weigh_evidence(pooled, body)
    disagreement = warn_of_disagreement([each.label for each in channels], log_odds)
    scored = Scored(
        sleep_probability(evidence),
        tuple(quality),
        body.quality,
        (*sensors.warnings, *disagreement),
    )
    return Reading(scored, site.rows(evidence, pooled, body) if site else np.empty(0, np.float32))
