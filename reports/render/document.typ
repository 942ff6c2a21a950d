// Typesets the blocks of blocks.py.
#let doc = json(bytes(sys.inputs.content))
#let colour = doc.colours.pairs().map(((name, value)) => (name, rgb(value))).to-dict()
#let ink(tone) = colour.at(tone, default: colour.ink)
#let wash(tone) = colour.at(tone + "_wash", default: colour.wash)

#let dressed(words, pattern, dress, rest) = {
  let start = 0
  for found in words.matches(pattern) {
    rest(words.slice(start, found.start)) + box(dress(found.captures.first()))
    start = found.end
  }
  rest(words.slice(start))
}
#let (symbol, power) = (regex(doc.symbol), regex(doc.power))
#set sub(typographic: false, size: 0.7em, baseline: 0.18em)
#let symbols(words) = dressed(words, symbol, index => emph[L] + sub(index), plain => [#plain])
#let raised(exponent) = [10] + box(move(dy: -0.42em, text(0.75em, symbols(exponent))))
// A clause keeps its number on its line, and a number its unit.
#let tied = regex(doc.tied)
#let prose(words) = dressed(words.replace(tied, found => found.text.replace(" ", "\u{a0}")), power, raised, symbols)

#set document(title: doc.title, author: doc.name)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: doc.lang, fill: colour.ink, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.85em)
#set page(
  paper: "a4",
  margin: (left: 20mm, right: 15mm, top: 16mm, bottom: 18mm),
  header: if doc.warning != "" {
    align(center, text(8.5pt, weight: "bold", fill: colour.bad, tracking: 0.3pt, doc.warning))
  },
  footer: text(8pt, fill: colour.muted, grid(
    columns: (1fr, auto),
    gutter: 8mm,
    [#doc.name · #doc.title],
    context counter(page).display("1 / 1", both: true),
  )),
)
#show heading: set text(fill: colour.accent)
#show heading.where(level: 1): set text(14.5pt)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.7em)
#show heading.where(level: 2): set text(11.5pt)
#show heading.where(level: 2): set block(above: 1.3em, below: 0.65em)

#let caption(words) = if words != "" {
  block(sticky: true, above: 1.1em, below: 0.55em, text(9.5pt, weight: "bold", prose(words)))
}

#let rich(cell) = {
  let words = text(fill: ink(cell.tone), cell.text)
  // The first sign hangs in the margin, so that the digits of a column stay in line.
  if cell.marks != "" { words += [#cell.marks#h(-0.33em)] }
  if cell.bar != none {
    let fill = rect(width: cell.bar * 100%, height: 1em, fill: colour.bar)
    words = place(left, dy: -0.17em, fill) + words
  }
  table.cell(fill: if cell.tone in ("good", "warn", "bad") { wash(cell.tone) }, words)
}

#let table-header(it) = {
  let tiers = if it.columns.any(column => column.group != "") { 2 } else { 1 }
  let (upper, lower, at) = ((), (), 0)
  for (name, span) in it.groups {
    let members = it.columns.slice(at, at + span)
    if name == "" {
      upper.push(table.cell(rowspan: tiers, strong(prose(members.first().title))))
    } else {
      upper.push(table.cell(colspan: span, align: center + horizon, strong(prose(name))))
      lower += members.map(column => prose(column.title))
    }
    at += span
  }
  (tiers, table.header(..upper, ..lower))
}

#let table-block(it) = {
  caption(it.caption)
  let (tiers, header) = table-header(it)
  let (starts, at) = ((), 0)
  for (name, span) in it.groups {
    if name != "" { starts += (at, at + span) }
    at += span
  }
  let cells = it.rows.map(row => row.map(cell => if type(cell) == str { cell } else { rich(cell) }))
  let body = cells.len() - it.totals
  let footnote = table.cell(colspan: at, align: left, fill: none, stroke: (bottom: none), inset: (x: 0pt, top: 5pt), {
    text(8pt, fill: colour.muted, prose(it.footnote))
  })
  set text(it.size * 1pt)
  set par(leading: 0.45em)
  block(above: 10pt, below: 10pt, breakable: it.rows.len() > 12 and not it.whole, table(
    columns: it.widths.map(width => width * 1fr),
    align: it.columns.map(column => horizon + if column.numeric { right } else { left }),
    inset: (x: it.padding * 1pt, y: if it.small { 2.7pt } else { 3.8pt }),
    fill: (_, y) => if y < tiers or y >= tiers + body { colour.wash },
    stroke: (x: none, y: 0.4pt + colour.rule),
    ..starts.dedup().filter(x => 0 < x and x < at).map(x => table.vline(x: x, stroke: 0.4pt + colour.rule)),
    table.hline(stroke: 0.8pt + colour.accent),
    header,
    ..cells.flatten(),
    ..if it.footnote != "" { (table.footer(repeat: false, footnote),) },
  ))
}

#let tile(it) = grid.cell(fill: wash(it.tone), inset: 7pt, {
  set par(leading: 0.4em, spacing: 0.55em)
  par(text(19pt, weight: "bold", fill: if it.tone == "plain" { colour.accent } else { ink(it.tone) }, it.value))
  par(text(9.5pt, prose(it.label)))
  par(text(8pt, fill: colour.muted, prose(it.detail)))
})

#let lines(items) = items.map(prose).join(linebreak())

#let blocks = (
  Title: it => block(width: 100%, above: 1.3em, below: 1.1em, align(if it.centred { center } else { left }, {
    text(if it.centred { 15pt } else { 19pt }, weight: "bold", fill: colour.accent, it.text)
    if it.subtitle != "" { linebreak() + text(11.5pt, it.subtitle) }
  })),
  Heading: it => {
    if it.new_page { pagebreak(weak: true) }
    heading(level: it.level, prose(it.text))
  },
  Paragraph: it => block(sticky: it.introduces, {
    if it.small { text(8.5pt, fill: colour.muted, prose(it.text)) } else { prose(it.text) }
  }),
  Note: it => block(
    width: 100%,
    inset: (x: 8pt, y: 6pt),
    fill: wash(it.tone),
    stroke: (left: 2pt + ink(it.tone)),
    text(9.5pt, prose(it.text)),
  ),
  Bullets: it => {
    set text(if it.small { 9pt } else { 10.5pt })
    list(spacing: 0.7em, tight: false, ..it.items.map(prose))
  },
  Fields: it => table(
    columns: (34%, 1fr),
    inset: (x: 0pt, y: 3.5pt),
    stroke: (x: none, y: 0.4pt + colour.rule),
    ..it.pairs.map(((name, value)) => (pad(right: 8pt, text(fill: colour.muted, prose(name))), prose(value))).flatten(),
  ),
  Table: table-block,
  Tiles: it => grid(columns: (1fr,) * it.tiles.len(), gutter: 5pt, ..it.tiles.map(tile)),
  Pictures: it => {
    caption(it.caption)
    grid(
      columns: (1fr,) * it.pictures.len(),
      gutter: 4pt,
      ..it.pictures.map(picture => image(bytes(picture.svg), format: "svg", width: 100%, alt: picture.description)),
    )
  },
  Corners: it => block(above: 1.4em, below: 1.8em, grid(columns: (1fr, 45%), lines(it.left), lines(it.right))),
  Signature: it => block(above: 2.4em, breakable: false, grid(
    columns: (1fr, 40mm, 45mm),
    gutter: 5mm,
    align: bottom,
    it.title,
    line(length: 100%, stroke: 0.4pt),
    if it.name == "" { line(length: 100%, stroke: 0.4pt) } else { it.name },
  )),
  Contents: it => {
    block(breakable: false, above: 1.4em, {
      caption(it.title)
      set text(9pt)
      block(height: 86pt, columns(2, gutter: 8mm, outline(title: none, depth: 1)))
    })
    context if here().page() == 1 { pagebreak(weak: true) }
  },
)

#block(width: 100%, inset: (bottom: 7pt), stroke: (bottom: 1.2pt + colour.accent), grid(
  columns: (1fr, auto),
  gutter: 8mm,
  align: horizon,
  {
    text(14pt, weight: "bold", fill: colour.accent, doc.name)
    for words in doc.lines { linebreak() + text(9pt, fill: colour.muted, words) }
  },
  if doc.logo != none {
    context {
      let logo = image.with(bytes(doc.logo), alt: doc.name)
      if measure(logo(height: 14mm)).width > 60mm { logo(width: 60mm) } else { logo(height: 14mm) }
    }
  },
))
#for it in doc.blocks { blocks.at(it.kind)(it) }
