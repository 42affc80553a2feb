"""What a file may claim or hold before it is refused."""

MAX_FILE_BYTES = 500 * 10**9
MAX_CHANNELS = 1024
MAX_DURATION_S = 90 * 24 * 3600
MAX_RATE_HZ = 1_000_000
MAX_GAPS = 200_000
MAX_ANNOTATIONS = 500_000

MAX_LINE_CHARACTERS = 10**6
MAX_COLUMNS = 2 * MAX_CHANNELS

MAX_XML_BYTES = 64 * 10**6
MAX_XML_DEPTH = 32
MAX_XML_ELEMENTS = 10**6

MAX_XDF_STREAMS = 128
MAX_XDF_CHUNK_BYTES = 128 * 10**6
MAX_GZIP_RATIO = 200

MAX_MAT_BYTES = 10**9
"""Unpacked. A MAT file is the only kind of recording that is held in memory."""

# Longer texts are shortened, and further warnings counted, without refusing the file.
MAX_LABEL_CHARACTERS = 200
MAX_UNIT_CHARACTERS = 40
MAX_WARNINGS = 20
