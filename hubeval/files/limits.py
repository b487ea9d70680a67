"""Limits on input, far above real use, so that a broken or hostile file is refused quickly."""

MIB = 1 << 20

# Sizes count after decompression.
HUB_FILE_BYTES = 1024 * MIB
TABLE_FILE_BYTES = 64 * 1024 * MIB
WORKBOOK_BYTES = 512 * MIB
# Of all sheets, each from A1 to its last row and column with a value.
WORKBOOK_CELLS = 16_000_000
HUB_FILE_ROWS = 2_000_000
HUB_TRUTH_ROWS = 10_000_000
# A hub's Parquet file may have more: so many rows for each of its bytes, up to a second limit.
# Real values take over a byte a row, and repeated rows far less.
PARQUET_ROWS_PER_BYTE = 2
HUB_PARQUET_ROWS = 50_000_000
TABLE_FILE_ROWS = 3_200_000_000
# For each row that a file may have, it may have so many cells and bytes of text in all.
CELLS_PER_ROW = 12
BYTES_PER_ROW = 100
LINE_BYTES = MIB
COLUMNS = 1000
CONFIG_BYTES = 16 * MIB
YAML_BYTES = MIB
YAML_DEPTH = 20
YAML_NODES = 100_000
