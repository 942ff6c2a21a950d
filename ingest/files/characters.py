"""The characters that part cells and pad them."""

from noisecore.language import msg

DELIMITERS = {
    ",": msg("comma-separated"),
    ";": msg("semicolon-separated"),
    "\t": msg("tab-separated"),
    "|": msg("bar-separated"),
}
PADDING = " \t\n\r\xa0\u2007\u2009\u202f\u200b\u200e\u200f\u2060\u3000\ufeff\x1a\0"
