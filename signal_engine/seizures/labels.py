"""What a reviewer can call a candidate."""

from signal_engine.patterns.kinds import ARTEFACTS, Pattern

SEIZURE = "seizure"
CANDIDATE = "candidate"

# Each kind of seizure, with its code in SzCORE's vocabulary.
SZCORE_CODES = {
    SEIZURE: "sz",
    "focal seizure": "sz_foc",
    "absence seizure": "sz_gen_nm",
    "tonic-clonic seizure": "sz_uo_m_tonicClonic",
}
SEIZURE_LABELS = tuple(SZCORE_CODES)
# They do not count as seizures, but teach a study's own recognisers.
OTHER_LABELS = tuple(each.words for each in (Pattern.SPSW, *ARTEFACTS))
