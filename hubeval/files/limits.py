"""Limits on input, far above real use, so that a broken or hostile file is refused quickly."""

MIB = 1 << 20

# Sizes count after decompression.
HUB_FILE_BYTES = 1024 * MIB
TABLE_FILE_BYTES = 64 * 1024 * MIB
WORKBOOK_BYTES = 512 * MIB
HUB_FILE_ROWS = 50_000_000
LINE_BYTES = MIB
COLUMNS = 1000
CONFIG_BYTES = 16 * MIB
YAML_BYTES = MIB
YAML_DEPTH = 20
YAML_NODES = 100_000
