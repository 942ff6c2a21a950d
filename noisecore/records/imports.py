"""The register of imports."""

from noisecore.records.fields import Field, RecordKind

IMPORTS = RecordKind(
    "imports",
    "One file of an import",
    key=("id", "file"),
    fields=(
        Field("id", "text", "The import; its records carry this as `import_id`", required=True),
        Field("time", "time", "When the import began", required=True),
        Field("kind", "text", "What was imported", required=True),
        Field("file", "text", "The file, and its sheet", required=True, max_length=5000),
        Field("read", "number", "Rows read"),
        Field("stored", "number", "Records stored"),
        Field("repeated", "number", "Records that the archive already had"),
        Field("conflicts", "number", "Stored records that differ from an earlier version"),
        Field("refused", "number", "Rows refused"),
        Field("error", "text", "Why the whole file was refused", max_length=5000),
    ),
)

WITHDRAWALS = RecordKind(
    "withdrawals",
    "An import that was taken back",
    key=("id",),
    fields=(
        Field("id", "text", "The import", required=True),
        Field("time", "time", "When it was withdrawn", required=True),
    ),
)

KINDS = (IMPORTS, WITHDRAWALS)
