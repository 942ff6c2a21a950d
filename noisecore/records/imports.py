"""The register of imports."""

from noisecore.records.fields import Field, RecordKind

IMPORTS = RecordKind(
    "imports",
    "One file of an import",
    key=("id", "file"),
    fields=(
        Field("id", "text", "the import; its records carry this as `import_id`", required=True),
        Field("time", "time", "when the import began", required=True),
        Field("kind", "text", "what was imported", required=True),
        Field("file", "text", "the file, and its sheet", required=True, max_length=5000),
        Field("read", "number", "rows read"),
        Field("stored", "number", "records stored"),
        Field("repeated", "number", "records that the archive already had"),
        Field("conflicts", "number", "stored records that differ from an earlier version"),
        Field("refused", "number", "rows refused"),
        Field("error", "text", "why the whole file was refused", max_length=5000),
    ),
)

WITHDRAWALS = RecordKind(
    "withdrawals",
    "An import that was taken back",
    key=("id",),
    fields=(
        Field("id", "text", "the import", required=True),
        Field("time", "time", "when it was withdrawn", required=True),
    ),
)

KINDS = (IMPORTS, WITHDRAWALS)
