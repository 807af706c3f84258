// The look of a printed page, shared by a chapter's report and the bound book.

#let ink = rgb("#1f4e79")
#let text-width = 15.6cm  // of a page, less the indent of a solution
#let faint = luma(95)
#let horizontalrule = line(length: 100%, stroke: 0.4pt + luma(170))

// A word too long for its line, such as a part number, may break between any two letters.
#let letters(word) = word.text.clusters().map(box).join()

#let setup(title, body) = {
  set document(title: title, date: none)
  set page(paper: "a4", margin: (x: 2.5cm, top: 2.5cm, bottom: 2.4cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb", ligatures: false)
  set par(justify: true, leading: 0.62em, spacing: 0.95em)
  set smartquote(enabled: false)
  set list(indent: 0.4em, spacing: 0.8em)
  set enum(indent: 0.4em, spacing: 0.8em)
  set super(typographic: false)
  // The font's own raised digits are too small to read in a table.
  show regex("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+"): it => super(size: 0.72em, baseline: -0.42em, it.text.clusters().map(
    raised => "−0123456789".clusters().at("⁻⁰¹²³⁴⁵⁶⁷⁸⁹".clusters().position(c => c == raised)),
  ).join())
  show regex("[!-ɏ]{70,}"): letters
  show link: set text(fill: ink)
  show raw: set text(size: 1em)
  show heading: set text(fill: ink, hyphenate: false)
  show heading: set par(justify: false)
  set table(stroke: none, inset: (x: 0.5em, y: 0.36em))
  set table.hline(stroke: 0.4pt)
  show table: set par(justify: false, leading: 0.5em)
  show table: set text(number-width: "tabular", hyphenate: false)
  show figure.where(kind: table): set block(breakable: true)
  // A table written in Markdown.
  show figure.where(kind: table): it => block(above: 1.3em, below: 1.3em, {
    set text(size: 9.5pt)
    show table.cell.where(y: 0): strong
    show table: block.with(stroke: (y: 0.8pt))
    it
  })
  body
}

#let running-head(words) = text(size: 8.5pt, fill: faint, words)

// Levels are relative to the chapter, whose own title is level 0.
#let section(depth, number, body, offset: 0) = {
  show heading: set text(size: (13.5pt, 11.5pt).at(depth - 1))
  show heading: set block(above: (1.7em, 1.4em).at(depth - 1), below: 0.8em)
  heading(level: depth + offset, [#number#h(0.7em)#body])
}

#let opening(label, title, credit) = block(below: 1.6em, {
  set par(justify: false)
  if label != "" { text(size: 10pt, fill: faint, tracking: 0.08em, upper(label)) }
  block(above: 0.9em, below: 1.3em, text(size: 21pt, weight: "bold", fill: ink, title))
  if credit not in ([], [#"";]) { text(size: 9.5pt, fill: faint, credit) }
  block(above: 0.9em, line(length: 100%, stroke: 0.6pt + ink))
})

#let page-link(name, body) = context {
  if query(label(name)).len() > 0 { link(label(name), body) } else { body }
}

// A formula too wide for its line is scaled down, never cut.
#let formula(body, number, source) = block(width: 100%, above: 1.1em, below: 1.1em, layout(size => {
  let tag = if number != "" {
    set par(leading: 0.3em, justify: false)
    align(right)[(#number)#if source != "" [\ #text(size: 7.5pt, fill: faint, source)]]
  }
  let (side, width) = (measure(tag).width + 0.8em.to-absolute(), measure(body).width)
  let factor = calc.min(1, (size.width - side) / width)
  let left = calc.max(0pt, calc.min(side, size.width - side - width))
  let fitted = if factor < 1 { scale(factor * 100%, reflow: true, box(width: width, body)) } else { body }
  grid(columns: (left, 1fr, side), align: (auto, center + horizon, right + horizon), [], fitted, tag)
}))

#let panel(colour, fill, body) = block(
  width: 100%, inset: (x: 0.9em, y: 0.8em), fill: fill, stroke: (left: 2pt + colour), body,
)
#let answer(body) = panel(ink, rgb("#eef3f8"), body)
#let note(body) = panel(luma(160), luma(246), text(size: 9.5pt, body))
#let caution(body) = panel(rgb("#c04a00"), rgb("#fdf1e7"), [*Caution.* #body])
#let footnote-text(body) = block(breakable: false, {
  set par(justify: false)
  text(size: 8.5pt, body)
})
#let solution(body) = block(
  width: 100%, inset: (left: 0.9em, y: 0.3em), stroke: (left: 0.6pt + luma(150)), below: 1.4em,
  text(size: 9.5pt, [#block(sticky: true, text(fill: faint, smallcaps[Solution])) #body]),
)

#let caption(label, words) = if label != [] {
  set par(justify: false)
  align(center, block(align(left, text(size: 9.5pt, [*#label.* #words]))))
}

#let picture(label, words, path) = block(breakable: false, width: 100%, above: 1.4em, below: 1.5em, {
  align(center, image(path, width: 100%))
  block(above: 0.6em, width: 100%, caption(label, words))
})

// Text columns wrap, and the type shrinks until the others fit beside them.
#let fitted-table(page-width, aligns, header, rows, groups) = {
  let type = 9.5pt
  let width(body) = measure(text(size: type, number-width: "tabular", body)).width + type + 0.5pt
  // A heading that spans columns sets no width.
  let heads = header.last().map(((cell, span)) => if span == 1 { (cell,) } else { ([],) * span }).flatten()
  let needs = range(aligns.len()).map(i => {
    let widths = rows.map(row => width(row.at(i)))
    let cells = calc.max(0pt, ..widths)
    // One very long cell does not claim the room that a column of long ones needs.
    if aligns.at(i) == "wrap" and cells > page-width / 2 {
      cells = calc.min(cells, 110pt + widths.sum() / widths.len())
    }
    let head = width(strong(heads.at(i)))
    let folded = if head > 180pt { 90pt } else { calc.min(head, calc.max(head * 0.62, 54pt)) }
    (
      most: calc.max(cells, head),
      least: calc.max(if aligns.at(i) == "wrap" { calc.min(cells, 110pt) } else { cells }, folded),
    )
  })
  let (least, most) = (needs.map(n => n.least).sum(), needs.map(n => n.most).sum())
  let factor = calc.min(1, page-width / least)
  let spare = if most > least { calc.clamp((page-width - least) / (most - least), 0, 1) } else { 0 }
  let room = calc.max(0pt, calc.min((page-width - most) / aligns.len(), 6pt))
  let side = aligns.map(a => if a == "right" { right } else { left })
  set text(size: type * factor)
  let widths = needs.map(n => (n.least + (n.most - n.least) * spare) * factor + room)
  show table.cell: cell => if most <= page-width and "wrap" not in aligns { cell } else {
    let limit = widths.slice(cell.x, cell.x + cell.colspan).sum() - 0.5 * type * factor
    show regex("[^\\s]{12,}"): it => context if measure(it).width > limit { letters(it) } else { it }
    cell
  }
  align(center, table(
    columns: widths,
    align: (x, y) => side.at(x) + if y < header.len() { bottom } else { top },
    table.hline(stroke: 0.8pt),
    table.header(
      ..header.enumerate().map(((level, row)) => row.map(((cell, span)) => {
        let upper = level < header.len() - 1
        table.cell(
          colspan: span, align: if upper or span > 1 { center + bottom } else { auto },
          stroke: if upper and cell != [#"";] { (bottom: 0.3pt + luma(120)) },
          strong(cell),
        )
      })).flatten(),
      table.hline(),
    ),
    ..rows.enumerate().map(((i, row)) => {
      let rule = if i in groups { (table.hline(stroke: 0.25pt + luma(190)),) } else { () }
      rule + row.map(cell => table.cell(breakable: false, cell))
    }).flatten(),
    table.hline(stroke: 0.8pt),
  ))
}

// Only a table of more than about half a page may be split. Any other stays with its notes.
#let data-table(label, words, aligns, header, rows, groups, noted) = context {
  let body = fitted-table(text-width, aligns, header, rows, groups)
  let long = rows.len() > 22 or ("wrap" in aligns and measure(body, width: text-width).height > 11cm)
  block(width: 100%, above: 1.4em, below: 1.5em, breakable: long, sticky: noted and not long, {
    if label != [] { block(sticky: true, width: 100%, below: 0.7em, caption(label, words)) }
    body
  })
}
