"""The colours of every document. Day and night also differ in lightness, for a grey printer."""

COLOURS = {
    "ink": "#1c2530",
    "accent": "#17456e",
    "muted": "#66717d",
    "rule": "#d5dbe1",
    "wash": "#f1f4f7",
    "bar": "#cfe0f0",
    "gap": "#e6e9ed",
    "paper": "#ffffff",
    "day": "#d98a1f",
    "night": "#1f4e8c",
    "good": "#1d6b3c",
    "good_wash": "#e4f2e8",
    "warn": "#835400",
    "warn_wash": "#fdf2d7",
    "bad": "#ad1f1f",
    "bad_wash": "#fbe5e2",
}
