// The look of report.pdf. `orsa build` appends the report's content to this file.

#let blue = rgb("#005a8c")
#let grey = luma(95)

#let report(company: "", date: "", cautions: (), facts: (), body) = {
  set document(title: "Own Risk and Solvency Assessment: " + company, date: none)
  set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: "en")
  set page(paper: "a4", margin: (x: 20mm, y: 22mm))
  show link: set text(fill: blue)
  show raw: set text(size: 7pt)
  show heading: set text(fill: blue)
  show heading.where(level: 1): set text(size: 18pt)
  show heading.where(level: 1): set block(below: 0.8em)
  show heading.where(level: 2): set block(above: 1.3em, below: 0.7em)

  v(60mm)
  text(28pt, fill: blue, weight: "bold")[Own Risk and Solvency Assessment]
  line(length: 100%, stroke: blue)
  block(text(20pt, company))
  block(text(14pt)[At #date])
  for caution in cautions { block(text(12pt, fill: rgb("#b35000"), caution)) }
  v(1fr)
  text(fill: grey, facts.join(linebreak()))

  set page(footer: context text(8.5pt, fill: grey, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    (company, "ORSA at " + date, ..cautions).join(" · "),
    counter(page).display(),
  )))
  show outline.entry: entry => {
    let part = entry.element.supplement
    if part != [] { block(above: 1.2em, strong(part)) }
    show link: set text(fill: black)
    entry
  }
  outline(title: "Contents", depth: 1)
  body
}

// The first chapter of each part carries the part's name to the contents.
#let chapter(title, part, name) = {
  pagebreak(weak: true)
  [#heading(level: 1, supplement: if part == "" [] else { part }, title)#name]
}

#let boxed(colour, body) = block(
  width: 100%, inset: 8pt, fill: colour.lighten(92%), stroke: (left: 2.5pt + colour), body,
)
#let answer(body) = boxed(rgb("#0072b2"), body)
#let remark(body) = boxed(rgb("#e69f00"), text(9.5pt, body))
#let quoted(body) = block(inset: (left: 10pt, y: 2pt), stroke: (left: 1.5pt + luma(190)), body)
#let method(body) = block(breakable: false, width: 100%, inset: (top: 6pt), stroke: (top: 0.4pt + luma(200)), {
  set par(spacing: 0.7em)
  text(9.5pt, body)
})

// Side by side if they fit, else one to a line; a formula wider than the page is shrunk.
#let formulas(..pieces) = layout(room => {
  let boxes = pieces.pos().map(piece => box(width: measure(piece).width, piece))
  let fitted = boxes.map(piece => {
    let ratio = room.width / calc.max(measure(piece).width, 1pt)
    if ratio < 1 { box(scale(ratio * 100%, reflow: true, piece)) } else { piece }
  })
  let row = grid(columns: boxes.len(), column-gutter: 2em, align: horizon, ..boxes)
  block(width: 100%, align(center, if measure(row).width <= room.width { row } else { stack(spacing: 0.9em, ..fitted) }))
})

#let picture(file, caption) = block(breakable: false, above: 1.3em, below: 1.3em, {
  image(file, width: 100%)
  block(above: 0.5em, text(9.5pt, caption))
})

#let light(symbol, colour) = text(font: "DejaVu Sans", fill: rgb(colour), symbol) + sym.space.nobreak
#let margin(error) = box(text(0.9em, fill: grey, "± " + error))

#let ruled(size, columns, alignment, head, ..cells) = {
  set text(size: size)
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  table(
    columns: columns,
    align: alignment,
    inset: (x: 5pt, y: 3.2pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.9pt + blue } else { 0.3pt + luma(205) }),
    table.header(..head.map(title => table.cell(inset: (x: 5pt, y: 4pt), align(bottom, strong(title))))),
    ..cells,
  )
}

// A short table stays on one page; a long one runs on under its repeated heading.
#let exhibit(caption, note, grid) = context {
  let body = {
    block(sticky: true, below: 0.5em, text(9.5pt, caption))
    grid
    if note != "" { block(above: 0.6em, text(8pt, fill: grey, note)) }
  }
  block(above: 1.3em, below: 1.3em, breakable: measure(body, width: 170mm).height > 105mm, body)
}
