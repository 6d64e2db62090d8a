#let report = json(bytes(sys.inputs.report))
#let (ink, muted, accent, rule, wash) = ("#1c2530", "#5b6672", "#0b5a8c", "#d5dbe1", "#f2f5f8").map(rgb)

// A long word without spaces may break anywhere, so that it stays on the page.
#let breaking(letters, body) = {
  show regex("[^\s\u{200b}]{" + str(letters) + ",}"): word => word.text.clusters().join("\u{200b}")
  body
}
#show: breaking.with(50)
#show table: breaking.with(24)

// A line never breaks between a minus and its number.
#show regex("\\B-[0-9][0-9.,]*"): box

#set document(title: report.title + ": " + report.subtitle, date: none)
#set text(font: "DejaVu Sans", size: 8.8pt, fill: ink, lang: "en")
#set par(leading: 0.62em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 16mm, bottom: 22mm),
  footer: context text(size: 7pt, fill: muted, grid(
    columns: (1fr, auto),
    gutter: 12pt,
    (report.title, report.subtitle, ..if report.simulated { ("simulated data",) }).join(" · "),
    counter(page).display("1 / 1", both: true),
  )),
)
#show heading: it => block(above: 15pt, below: 8pt, sticky: true, text(size: 11pt, fill: accent, it.body))

#grid(
  columns: (1fr, auto),
  gutter: 16pt,
  align: (left + bottom, right + bottom),
  {
    par(text(size: if report.title.len() > 44 { 13pt } else { 19pt }, weight: "bold", report.title))
    text(size: 10.5pt, fill: muted, report.subtitle)
  },
  {
    if report.logo != none { block(below: 5pt, image(bytes(report.logo), width: 38mm, height: 13mm, fit: "contain")) }
    if report.owner != none { block(below: 5pt, width: 50mm, strong(report.owner)) }
    text(fill: muted, report.day)
  },
)
#line(length: 100%, stroke: 1.2pt + accent)

#let tile(longest, (label, value, remark)) = {
  block(below: 8pt, text(size: 8pt, fill: muted, label))
  block(below: 8pt, text(size: calc.min(18, 200 / longest) * 1pt, weight: "bold", value))
  text(size: 7.8pt, fill: muted, remark)
}

#let shown = (
  paragraph: it => par(it.text),
  heading: it => heading(it.text),
  lead: it => block(above: 12pt, below: 14pt, text(size: 11.5pt, it.text)),
  notice: it => block(width: 100%, inset: 7pt, fill: rgb("#fdf3dc"), stroke: (left: 2.5pt + rgb("#e69f00")), it.text),
  small: it => par(text(size: 7.5pt, fill: muted, it.text)),
  terms: it => block(above: 14pt, width: 100%, inset: (top: 7pt), stroke: (top: 0.5pt + rule), text(size: 7.5pt, fill: muted, it.text)),
  items: it => list(spacing: 0.8em, ..it.items),
  tiles: it => block(below: 14pt, breakable: false, grid(columns: (1fr,) * if it.tiles.len() == 4 { 2 } else { calc.clamp(it.tiles.len(), 1, 3) }, gutter: 6pt, inset: 9pt, fill: wash, ..it.tiles.map(tile.with(calc.max(1, ..it.tiles.map(each => each.at(1).clusters().len())))))),
  chart: it => block(breakable: false, below: 14pt, {
    block(below: 4pt, image(bytes(it.svg), format: "svg", width: 100%, alt: it.text))
    text(size: 7.5pt, fill: muted, it.text)
  }),
  // In a crowded table the headers wrap; in a sparse one the numbers stand apart.
  table: it => block(breakable: it.rows.len() > 12, text(size: 7.6pt, table(
    columns: range(it.headers.len()).map(column => if column == it.wide and it.spare > 0 { 1fr } else { auto }),
    align: (column, _) => if column in it.left { left } else { right },
    inset: (column, _) => (left: if column in it.left { 5pt } else { 5pt + calc.clamp(it.spare / it.headers.len() - 12, 0, 14) * 1pt }, right: 5pt, y: 3.2pt),
    stroke: (_, row) => (bottom: if row == 0 { 0.7pt + ink } else { 0.3pt + rule }),
    table.header(..it.headers.map(strong)),
    ..it.rows.enumerate().map(((at, row)) => if at in it.bold { row.map(strong) } else { row }).flatten(),
  ))),
  workings: _ => none,
)
#let all(blocks) = for each in blocks { shown.at(each.kind)(each) }

// It takes the rest of the page, and shrinks rather than spill.
#let one-page(blocks) = {
  set text(size: 9.6pt)
  block(width: 100%, height: 1fr, above: 12pt, layout(room => {
    let body = block(width: room.width, all(blocks))
    let height = measure(body).height
    if height <= room.height { body } else { place(scale(room.height / height * 100%, origin: top + left, block(height: height, body))) }
  }))
  pagebreak(weak: true)
}
#for each in report.blocks { if each.kind == "one-page" { one-page(each.blocks) } else { shown.at(each.kind)(each) } }
