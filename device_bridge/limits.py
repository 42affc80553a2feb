"""What a recording may claim before it is refused unread."""

MAX_FILE_BYTES = 500 * 10**9
MAX_CHANNELS = 1024
MAX_DURATION_S = 90 * 24 * 3600
MAX_RATE_HZ = 1_000_000
